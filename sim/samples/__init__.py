"""Sample files: text, .npy, raw IQ, WAV and SigMF, read and written a piece at a time.

`formats` opens a file, `framing` turns its rows into checked frames, and each format has a module.
"""
