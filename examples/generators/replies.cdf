# Made-up sizes: mostly small replies, and a few large ones that hold most of the bytes.
200	0
2000	0.5
50000	0.9
1e6	1
