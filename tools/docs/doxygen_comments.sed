# Marks the headers' plain comments for Doxygen: the first describes the file, one that follows code
# describes that code, and any other describes what comes next.
s|/\* NOLINT.*\*/||
1s|^/\* |/** @file\
 * |
s|^\( *\)/\* |\1/** |
s|\([^ ]  *\)/\* |\1/**< |
