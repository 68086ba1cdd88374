# Result tables for null splits of a real matrix: samples of one group, divided at random in two.
# Rscript null_splits.R MATRIX_STEM TOOL PER_GROUP SPLITS FOLDER
arguments <- commandArgs(trailingOnly = TRUE)
stem <- arguments[1]
tool <- arguments[2]
per_group <- as.integer(arguments[3])
splits <- as.integer(arguments[4])
folder <- arguments[5]

counts <- as.matrix(read.delim(paste0(stem, ".tsv.gz"), row.names = 1, check.names = FALSE))
samples <- read.delim(paste0(stem, ".samples.tsv"))
pools <- split(seq_len(nrow(samples)), samples$group)
label <- factor(rep(c("a", "b"), each = per_group))

# As their manuals advise, limma is given only expressed genes, and DESeq2 all of them.
limma_table <- function(chosen) {
  expressed <- edgeR::calcNormFactors(edgeR::DGEList(counts[rowMeans(counts) >= 10, chosen]))
  design <- model.matrix(~label)
  fit <- limma::eBayes(limma::lmFit(limma::voom(expressed, design), design))
  limma::topTable(fit, coef = 2, number = Inf, sort.by = "none")
}

deseq2_table <- function(chosen) {
  data <- DESeq2::DESeqDataSetFromMatrix(counts[, chosen], data.frame(label), ~label)
  as.data.frame(DESeq2::results(DESeq2::DESeq(data, quiet = TRUE)))
}

dir.create(folder, recursive = TRUE, showWarnings = FALSE)
for (split in seq_len(splits)) {
  path <- file.path(folder, sprintf("%03d.csv", split))
  if (file.exists(path)) next
  set.seed(split)
  chosen <- sample(pools[[1 + split %% length(pools)]], 2 * per_group)
  table <- if (tool == "limma") limma_table(chosen) else deseq2_table(chosen)
  write.csv(table, paste0(path, ".part"))
  file.rename(paste0(path, ".part"), path)
}
