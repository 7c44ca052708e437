"""One bit-true model per architecture: `transform(core, mode, frames) -> Result`."""
