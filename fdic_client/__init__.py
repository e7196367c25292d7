"""Every way that data come in."""

from fdic_client.reading import read_bank, read_portfolio

__all__ = ["read_bank", "read_portfolio"]
