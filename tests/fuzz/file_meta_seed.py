"""Writes a File Meta recording of three short segments, for the fuzzer to start from."""
from gnuradio import blocks, gr

sink = blocks.file_meta_sink(gr.sizeof_gr_complex, "file_meta", 1e6, max_segment_size=4)
graph = gr.top_block()
graph.connect(blocks.vector_source_c([1j] * 10), sink)
graph.run()
sink.close()
