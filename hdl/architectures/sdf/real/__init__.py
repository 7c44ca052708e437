"""The SDF pipeline for real signals. Its datapath is one component wide, and never holds a conjugate twice.

Each stage halves the real block at the head of the frame. The sums stay real. The halves of the differences
become the parts of one complex block, whose words follow each other from then on. So the stages after it work
as those of a complex pipeline of half the size. They hold the results' conjugates, which spares a negation.

The IFFT uses the same path, as a Hartley transform does: the samples are Re - Im of the FFT of Re - Im.
"""
