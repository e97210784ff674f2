"""What critwin keeps on disk: data sets and scenarios."""

from critwin.io.store.netcdf import is_stored, read_stored, write_stored

__all__ = ["is_stored", "read_stored", "write_stored"]
