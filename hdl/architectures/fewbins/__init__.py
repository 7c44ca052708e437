"""The few-bins processor: small in-place transforms, recombined by CORDIC."""
