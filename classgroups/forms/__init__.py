"""What the groups that preserve a form have in common.

In the standard basis x_0..x_{l-1}, y_0..y_{l-1}, z_0..z_{k-1} the Gram matrix is
[[0, I, 0], [sign I, 0, 0], [0, 0, K]], and the kernel spanned by the z has no isotropic vector.
This package knows generators only by what they do; plugins name them.
"""
