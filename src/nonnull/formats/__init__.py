"""Which tool wrote a table, and what its columns mean. Each tool has a file."""

from nonnull.formats.base import Format
from nonnull.formats.deseq2 import DESEQ2
from nonnull.formats.edger import EDGER
from nonnull.formats.gwas import GWAS
from nonnull.formats.limma import LIMMA
from nonnull.formats.mageck import MAGECK
from nonnull.formats.others import OTHERS

# The first that matches is taken, and the last matches any table.
FORMATS = (DESEQ2, LIMMA, EDGER, MAGECK, *OTHERS, GWAS, Format())
