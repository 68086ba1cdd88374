"""What a file is, by its first bytes, and what to do with one that is not read."""

import re

TEXT, ZIP, WORKBOOK, PARQUET, HDF5 = "text", "zip", "workbook", "Parquet", "HDF5"
NOT_TEXT = (
    "this is not a text table, an .xlsx workbook, a Parquet file or an .h5ad file; save it as CSV"
)
SAVE_AS_XLSX = "open it in a spreadsheet, and save it as .xlsx or CSV"
# PAR1 is also a gene, so the byte that starts a page or a schema is asked for too.
_READ = {rb"PK(\x03\x04|\x05\x06)": ZIP, rb"PAR1[\x00-\x08\x15-\x1f]": PARQUET, rb"\x89HDF": HDF5}
_REFUSED = {
    rb"\xd0\xcf\x11\xe0": f"a legacy .xls workbook, or one with a password; {SAVE_AS_XLSX}, "
    "with no password",
    rb"X\n\0\0\0": 'an .rds file; in R, run write.csv(as.data.frame(readRDS(FILE)), "table.csv")',
    rb"RD[AX][23]\n": 'an .RData file; in R, load() it, and run write.csv(TABLE, "table.csv")',
    rb"ARROW1\0|FEA1.{0,200}\0": "a Feather file; in Python, run "
    'pandas.read_feather(FILE).to_parquet("table.parquet")',
    rb"\x80[\x02-\x05]": "a pickle, which can run code when it is read; if you trust it, run "
    'pandas.read_pickle(FILE).to_csv("table.csv") in Python',
    rb".{257}ustar[\0 ][0 ][0\0]": "a tar archive; unpack it with tar -xf, and give the table",
    rb"7z\xbc\xaf|Rar!\x1a": "a 7z or RAR archive; unpack it, and give the table",
}


def form_of(start: bytes) -> str:
    for signature, advice in _REFUSED.items():
        if re.match(signature, start, re.DOTALL):
            raise ValueError(f"this is not a text table, but {advice}")
    return next((form for signature, form in _READ.items() if re.match(signature, start)), TEXT)
