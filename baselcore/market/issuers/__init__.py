"""What a user says of each stock's issuer, for the standardised approach.

`record` holds one issuer, `vocabulary` reads the many spellings of its values, and `read` finds the table of
issuers in a file.
"""

from baselcore.market.issuers.read import parse_issuers, read_issuers
from baselcore.market.issuers.record import Issuer, as_issuers

__all__ = ["Issuer", "as_issuers", "parse_issuers", "read_issuers"]
