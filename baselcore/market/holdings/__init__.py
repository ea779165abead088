"""Reading holdings from a fund's or a broker's export.

`tables` finds the tables in a file, `columns` chooses the figures, `rows` turns each row into a position or
skips it, `totals` finds the rows that repeat others, and `read` adds the positions up. The result is a
`Holdings`, which records what was understood.
"""

from baselcore.market.holdings.read import holdings_choices, parse_holdings, read_holdings
from baselcore.market.holdings.record import Holdings, HoldingsOptions

__all__ = ["Holdings", "HoldingsOptions", "holdings_choices", "parse_holdings", "read_holdings"]
