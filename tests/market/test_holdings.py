"""Exports in the layouts of funds and brokers. Most hold one book: 60% KO, 30% XOM and 10% cash."""

import io
import json
import random

import openpyxl
import pytest

from baselcore.errors import InputError
from baselcore.market import parse_figures
from baselcore.market.holdings import HoldingsOptions, parse_holdings, read_holdings

BOOK = {"KO": 0.6, "XOM": 0.3, "Cash": 0.1}

STATEMENT = """Statement,Header,Field Name,Field Value
Statement,Data,Title,Activity Statement
Account Information,Header,Field Name,Field Value
Account Information,Data,Base Currency,USD
Net Asset Value,Header,Asset Class,Prior Total,Current Long,Current Short,Current Total,Change
Net Asset Value,Data,Cash ,5,1000,0,1000,995
Mark-to-Market Performance Summary,Header,Asset Category,Symbol,Prior Quantity,Current Quantity,Current Price
Mark-to-Market Performance Summary,Data,Stocks,KO,1,100,60
Open Positions,Header,DataDiscriminator,Asset Category,Currency,Symbol,Quantity,Mult,Cost,Close Price,Value
Open Positions,Data,Summary,Stocks,USD,KO,100,1,10,60,6000
Open Positions,Data,Lot,Stocks,USD,KO,100,1,10,60,6000
Open Positions,Total,,Stocks,USD,,,,10,,6000
Open Positions,Data,Summary,Stocks,EUR,XOM,24,1,10,100,2400
Open Positions,Total,,Stocks,EUR,,,,10,,2400
Open Positions,Total,,Stocks,USD,,,,12,,3000
Trades,Header,DataDiscriminator,Asset Category,Currency,Symbol,Quantity,T. Price,Proceeds
Trades,Data,Order,Stocks,USD,HD,7,300,-2100
"""

LAYOUTS = {
    "a return that adds up to 100": "Ticker,Market Value,YTD Return\nKO,6000,20%\nXOM,3000,70%\n"
    "Cash,1000,10%",
    "benchmark": "Ticker,Weight (Benchmark),Weight (Portfolio),Active\nKO,50,60,10\nXOM,50,30,-20\n"
    "Cash,0,10,10",
    "rounded weight": "Symbol,% of Net Assets,Market Value\nKO,59%,6000\nXOM,31%,3000\nUSD,10%,1000",
    "quantity and price": "Symbol,Qty,Avg Price,Last Price\nKO,100,1,60\nXOM,30,1,100\nCash,1000,,",
    "sectioned statement": STATEMENT,
    "account type": "Account Number,Symbol,Description,Quantity,Current Value,Cost Basis Total,Type\n"
    "X1,KO,COCA COLA,100,$6000.00,$1.00,Cash,\nX1,XOM,EXXON,30,$3000.00,$1.00,Margin,\n"
    "X1,FDRXX**,HELD IN MONEY MARKET,,$1200.00,,Cash,\nX1,Pending Activity,,,-$200.00,,,\n\n"
    '"Date downloaded"',
    "repeated headings": '"Positions for All-Accounts"\n\n"Individual ...123"\n'
    '"Symbol","Qty (Quantity)","Mkt Val (Market Value)","% of Acct (% of Account)"\n'
    '"KO","50","$3,000","50%"\n"XOM","30","$3,000","50%"\n"Account Total","--","$6,000","--"\n\n'
    '"Roth ...456"\n'
    '"Symbol","Qty (Quantity)","Mkt Val (Market Value)","% of Acct (% of Account)"\n'
    '"KO","50","$3,000","75%"\n"Cash & Cash Investments","--","$1,000","25%"\n'
    '"Account Total","--","$4,000","--"',
    "transactions below": "Account Number,Investment Name,Symbol,Shares,Share Price,Total Value,\n"
    "1,COCA COLA,KO,100,60,6000,\n1,EXXON,XOM,30,100,3000,\n1,FEDERAL MONEY MARKET,VMFXX,1000,1,1000,\n\n"
    "Account Number,Trade Date,Transaction Type,Investment Name,Symbol,Shares,Share Price,Net Amount,\n"
    "1,2022-01-03,Buy,HOME DEPOT,HD,5,300,-1500,",
    "isins": "Product,Symbol/ISIN,Amount,Closing,Local value,,Value in EUR\n"
    'CASH & CASH FUND & FTX CASH (EUR),,,,EUR,"1000,00","1000,00"\n'
    'COCA-COLA,US1912161007,110,"60,00",USD,"6600,00","6000,00"\n'
    'EXXON,US30231G1022,33,"100,00",USD,"3300,00","3000,00"',
    "french": "Valeur;Code ISIN;Quantité;Cours;Valorisation;+/- value\n"
    "Coca;US1912161007;100;60,00;6 000,00;5\n"
    "Exxon;US30231G1022;30;100,00;3 000,00;5\nLiquidités;;;;1 000,00;\nTotal;;;;10 000,00;10",
    "spanish": "Valor;Símbolo;Títulos;Precio;Valor de mercado\nCoca;KO;100;60,0;6.000,00 €\n"
    "Exxon;XOM;30;100,0;3.000,00 €\nEfectivo;;;;1.000,00 €",
    "italian": "Titolo;Simbolo;Quantità;Valore di carico;Controvalore\nCoca;KO;100;1,5;6.000\n"
    "Exxon;XOM;30;1,5;3.000\nLiquidità;;;;1.000\nTotale;;;;10.000",
    "dutch": "Symbool;Aantal;Slotkoers;Waarde\nKO;100;60,00;6000,00\nXOM;30;100,00;3000,00\n"
    "Liquide middelen;;;1000,00\nTotaal;;;10000,00",
    "german": "Kürzel;Einstandswert;Gewichtung\nKO;5;60,0\nXOM;5;30,0\nKontoguthaben;;10,0\nGesamt;10;100,0",
    "subtotals": "Ticker,Name,Value\n,Consumer Staples,6000\nKO US Equity,Coca,6000\nEnergy,,3000\n"
    "XOM UN Equity,Exxon,3000\nCash,,1000\n,,10000",
    "several dates": "As of,Ticker,Value\n2022-12-30,KO,6000\n2022-12-30,XOM,3000\n2022-12-30,Cash,1000\n"
    "2022-11-30,KO,1\n2022-11-30,HD,2",
    "a company's figures": "Ticker,Enterprise Value,Value Score,Market Weight,Weight\nKO,5,50,50,60\n"
    "XOM,5,50,50,30\nCash,,0,0,10",
    "bloomberg": "Ticker,% Wgt (B),% Wgt (P)\nKO US Equity,50,60\nXOM US Equity,50,30\nUSD Curncy,0,10",
    "net asset value": "Ticker,Net Asset Value,Shares\nKO,60,100\nXOM,100,30\nCash,1,1000",
    "value in percent": "Ticker,Market Value %,Market Value\nKO,60,6000\nXOM,30,3000\nCash,10,1000",
    "basis points": "Ticker,Weight (basis points)\nKO,6000\nXOM,3000\nCash,1000",
    "pence": "Symbol,Quantity,Price,Currency\nKO,100,6000,GBp\nXOM,30,10000,GBp\nCash,1000,,GBP",
    "pence in the heading": "Symbol,Units,Price (p)\nKO,100,6000\nXOM,30,10000\nCash,1000,",
    "swedish": "Kortnamn;Volym;Marknadsvärde;GAV\nKO;100;6000,00;3\nXOM;30;3000,00;3\n"
    "Likvida medel;;1000,00;",
    "polish": "Symbol;Ilość;Wartość\nKO;100;6000,00\nXOM;30;3000,00\nGotówka;;1000,00\nRazem;;10000,00",
    "portuguese": "Ativo;Quantidade;Valor de mercado\nKO;100;6.000,00\nXOM;30;3.000,00\nCaixa;;1.000,00",
    "japanese": "銘柄コード,数量,評価額,評価損益\nKO,100,6000,1\nXOM,30,3000,2\n現金,,1000,\n合計,,10000,3",
    "chinese": "代码,持仓数量,市值,盈亏\nKO,100,6000,1\nXOM,30,3000,2\n现金,,1000,\n合计,,10000,3",
    "across the page": "KO,XOM,Cash\n0.6,0.3,0.1",
    "lots below their stock": "Symbol,Quantity,Value\nKO,100,6000\n,50,3000\n,50,3000\nXOM,30,3000\n"
    "Cash,,1000",
    "a total for one stock": "Account,Symbol,Value\nA,KO,3600\nB,KO,2400\nTotal,KO,6000\nA,XOM,3000\n"
    "A,Cash,1000",
    "the whole on top": "Ticker,Weight\nPortfolio,100\nKO,60\nXOM,30\nCash,10",
    "numbers in the footer": "Ticker,Value\nKO,6000\nXOM,3000\nCash,1000\n\nNumber of holdings,3\n"
    "As of,2024-01-05",
    "cash above the table": "Account,123\nCash balance,1000\n\nSymbol,Qty,Value\nKO,100,6000\nXOM,30,3000",
    "cash out of its column": "Instrument,Qty,Mark,Net Liq\nKO,+100,60,$6000\nXOM,+30,100,$3000\n\n"
    'Cash & Sweep Vehicle,"$1,000.00"',
    "every column summed": "Symbol,Qty,Price,Value\nKO,100,60,6000\nXOM,30,100,3000\nCash,,,1000\n"
    "Total,130,160,10000",
    "no headings": "ko,0.6\nXOM,30%\ncash,0.1",
    "unknown headings": "Aktiekod,Andel\nKO,60\nXOM,30\nCash,10",
    "local currencies": "Ticker,Currency,Market Value,Weight\nKO,USD,6000,60\nXOM,JPY,450000,30\n"
    "Cash,USD,1000,10",
}


def read(content, **options):
    data = content.encode() if isinstance(content, str) else content
    stated = {f"holdings_{name}": value for name, value in options.items()}
    return parse_holdings([("book.csv", data)], HoldingsOptions(**stated))


def weights(held):
    return {name: figure / held.total for name, figure in held.positions.items()}


def workbook(**sheets):
    book, content = openpyxl.Workbook(), io.BytesIO()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(content)
    return content.getvalue()


@pytest.mark.parametrize("layout", LAYOUTS)
def test_every_layout_gives_the_same_book(layout):
    held = read(LAYOUTS[layout])
    assert weights(held) == pytest.approx(BOOK)
    assert not held.others and not held.warnings
    assert held.unit == "weights" or (held.unit, held.value) == ("amounts", pytest.approx(10_000))


def test_the_desks_files_give_their_known_weights(shared):
    folder = shared / "desk" / "holdings"
    right = json.loads((folder / "right.json").read_text())
    for path in [*folder.glob("*.csv"), *folder.glob("*.xlsx")]:
        assert weights(read_holdings(path)) == pytest.approx(right), path.name


def test_the_order_of_rows_and_columns_and_the_splitting_of_lots_change_nothing():
    rng = random.Random(0)
    for _ in range(10):
        rows = []
        for name, weight in BOOK.items():
            part = rng.randrange(1, 100)
            rows += [[name, lot, rng.random(), rng.random()] for lot in (part, weight * 1000 - part)]
        rng.shuffle(rows)
        order = rng.sample(range(4), 4)
        table = [["Symbol", "Market Value", "Cost Basis", "Gain %"], *rows]
        text = "\n".join(",".join(str(row[at]) for at in order) for row in table)
        assert weights(read(text)) == pytest.approx(BOOK)


def test_the_summary_accounts_for_every_row():
    held = read(
        "My book\nSymbol,Qty,Price,Value\nBRK.B,1,$5,$5\nBRK/B,2,$5,$10\nUSD,,,$5\nTotal,,,$20\nSmall print"
    )
    assert held.summary().splitlines() == [
        "book.csv: 2 positions read from “Value” as amounts of money, which add up to $20.00.",
        "Added up: BRK.B (rows 3-4).",
        "Counted as cash: USD (row 5).",
        "Skipped everything above the headings in row 2.",
        "Skipped as totals: row 6.",
        "Skipped as text without a position: row 7.",
    ]
    assert (held.prices, held.shares, held.currency) == ({"BRK.B": 5}, {"BRK.B": 3}, "$")


def test_options_futures_and_bonds_are_kept_apart_from_stocks_of_the_same_ticker():
    held = read(
        "Symbol,Description,Asset Class,Quantity,Market Value,Notional Value\n"
        "KO,COCA COLA,Equity,10,900,900\n"
        "KO,COCA COLA 2.5% 06/01/2040,,1,60,60\nKO 01/20/2023 60.00 C,,,-1,(10),\n"
        "ES,S&P500 EMINI MAR 23,Futures,1,0,190000\nAGG,CORE BOND ETF,Fixed Income,1,50,50\n"
        "GONE,DELISTED,,5,N/A,"
    )
    assert held.positions == {"KO": 900, "AGG": 50}
    assert [(each.kind, each.figure, each.notional) for each in held.others] == [
        ("bond", 60, None),
        ("option", -10, None),
        ("future", 0, 190_000),
        ("no figure", None, None),
    ]


@pytest.mark.parametrize(
    "text",
    [
        'Ticker,Value\nKO,"$1,300"\nXOM,"($300)"',
        "Ticker,Side,Value\nKO,Long,1300\nXOM,Short,300",
        "Ticker,Quantity,Value\nKO,13,1300\nXOM,-3,300",
    ],
)
def test_short_positions_are_negative(text):
    assert read(text).positions == {"KO": 1300, "XOM": -300}


def test_tickers_that_sound_like_totals_or_cash_are_stocks():
    held = read("Ticker,Name,Value\nCASH,Pathward,4\nVTI,Total Market,3\nNA,National Bank,2\nSUM,Summit,1")
    assert held.positions == {"CASH": 4, "VTI": 3, "NA": 2, "SUM": 1}


def test_a_stated_unit_or_column_chooses_the_figures():
    text = "Ticker,Shares,Weight,Value\nKO,5,70%,600\nXOM,2,30%,400"
    assert read(text, unit="shares").positions == {"KO": 5, "XOM": 2}
    assert read(text, unit="weights").positions == {"KO": 0.7, "XOM": 0.3}
    assert read(text, column="shares").unit == "shares"
    assert read("Ticker,Quantity\nKO,60\nXOM,40").unit == "shares"
    assert read("KO,600\nXOM,400").unit is None
    assert read("Ticker;Value\nKO;1.500\nXOM;2.500", decimal_mark="comma").value == 4000


def test_a_workbook_is_searched_for_its_holdings_and_two_books_get_a_question():
    mine, other = ([("Ticker", "Weight"), (name, 1)] for name in ("KO", "XOM"))
    assert read(workbook(Cover=[("NAV", 5)], Benchmark=other, Fund=mine)).positions == {"KO": 1}
    with pytest.raises(InputError, match="Alice and Bob") as refusal:
        read(workbook(Alice=mine, Bob=other))
    assert refusal.value.setting == "holdings_sheet"
    assert read(workbook(Alice=mine, Bob=other), sheet="bob").positions == {"XOM": 1}


def test_a_total_that_the_rows_do_not_reach_is_a_warning():
    assert (
        "total of 1,000, but the positions add up to 600"
        in read("Ticker,Value\nKO,600\nTotal,1000").warnings[0]
    )


@pytest.mark.parametrize(
    ("text", "message", "setting"),
    [
        ("Ticker,Fund A,Fund B\nKO,60,5\nXOM,40,6", "Fund A and Fund B", "holdings_column"),
        ("Ticker,YTD Return\nKO,60%\nXOM,40%", "does not sound like holdings", "holdings_column"),
        ("Symbol,Action,Quantity,Price\nKO,Sell,5,60", "transactions", "holdings_column"),
        ("Ticker,Currency,Value\nKO,USD,5\nSAP,EUR,5", "several currencies", "holdings_column"),
        ("Ticker;Value\nKO;1.500\nXOM;2.500", "decimal mark", "holdings_decimal_mark"),
        ("Ticker,Value\nKO,5\nXOM,4\nTicker,Value\nKO,5\nXOM,4\nHD,1", "cannot be added", "holdings_sheet"),
        ("Date,Ticker,Value\n1/2/22,KO,5\n1/2/22,HD,5\n1/3/22,KO,6\n1/3/22,HD,6", "several dates", None),
        ("Ticker,Value\nKO,300,000\nXOM,500", "more cells than headings", None),
        ("Ticker,Value\nKO,lots\nXOM,500", "row 2: 'lots' is not a number", None),
        ("Ticker,Value\nKO,\nXOM,500", "row 2: the number is missing", None),
    ],
)
def test_a_doubtful_file_gets_a_question(text, message, setting):
    with pytest.raises(InputError, match=message) as refusal:
        read(text)
    assert refusal.value.setting == setting


def test_expected_returns_are_never_taken_from_holdings_or_past_returns():
    text = "My views\nTicker,Weight,YTD Return,Expected Return,Expected Volatility\nKO,100%,30%,6%,20%"
    assert parse_figures(text, expected_returns=True) == {"KO": 0.06}
    for headings in ("Weight,YTD Return", "Market Value,Return", "1Y Return,Price"):
        with pytest.raises(InputError, match="no column of expected returns"):
            parse_figures(f"Ticker,{headings}\nKO,1,0.3", expected_returns=True)


@pytest.mark.parametrize(
    ("heading", "value"), [("Value (USD 000s)", 1e5), ("Market Value ($m)", 1e8), ("Kurswert TEUR", 1e5)]
)
def test_a_heading_gives_the_scale(heading, value):
    held = read(f"Ticker,{heading}\nKO,60\nXOM,40")
    assert held.value == value and "multiplied" in held.summary()


@pytest.mark.parametrize("value", [600, 60000])
def test_a_stock_quoted_in_pence_is_valued_in_pounds(value):
    held = read(f"Ticker,Quantity,Price,Currency,Value\nBP.L,100,600,GBX,{value}\nCash,,,GBP,600")
    assert (held.positions, held.currency, held.prices) == ({"BP.L": 600, "Cash": 600}, "GBP", {"BP.L": 6})


def test_values_that_contradict_the_weights_are_a_warning():
    (warning,) = read("Ticker,Value,Weight\nKO,800,60\nXOM,100,20\nHD,100,20").warnings
    assert "makes KO 80.0% of the book, but “Weight” says 60.0%" in warning


def test_expected_returns_may_be_given_by_isin():
    assert parse_figures("ISIN,Expected return\nUS1912161007,5%", expected_returns=True) == {"KO": 0.05}
