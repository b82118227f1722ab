"""What a test over the air has shown, from its frame logs."""
