# Tables from real noise, in which no gene changes by more than SIZE log2 and three in ten by that.
# Rscript derived_sizes.R MATRIX_STEM PER_GROUP SIZE SPLITS FOLDER
suppressMessages(library(edgeR))
suppressMessages(library(DESeq2))
arguments <- commandArgs(trailingOnly = TRUE)
stem <- arguments[1]
per_group <- as.integer(arguments[2])
size <- as.numeric(arguments[3])
splits <- as.integer(arguments[4])
folder <- arguments[5]

counts <- as.matrix(read.delim(paste0(stem, ".tsv.gz"), row.names = 1, check.names = FALSE))
counts <- counts[rowMeans(counts) >= 10, ]
samples <- read.delim(paste0(stem, ".samples.tsv"))
pools <- split(seq_len(nrow(samples)), samples$group)
label <- factor(rep(c("a", "b"), each = per_group))
design <- model.matrix(~label)
genes <- 3000

dir.create(folder, recursive = TRUE, showWarnings = FALSE)
for (split in seq_len(splits)) {
  path <- function(test) file.path(folder, sprintf("%s-%03d.csv", test, split))
  if (file.exists(path("limma_treat"))) next
  set.seed(split)
  y <- counts[sample(nrow(counts), genes), sample(pools[[1 + split %% length(pools)]], 2 * per_group)]
  # Dropping reads at random lowers a mean, and keeps the real noise.
  thinned_in <- sample(c("a", "b", "neither"), genes, replace = TRUE, prob = c(0.15, 0.15, 0.7))
  kept <- ifelse(outer(thinned_in, as.character(label), "=="), 2^-size, 1)
  y[] <- rbinom(length(y), round(y), kept)

  data <- estimateDisp(calcNormFactors(DGEList(y, group = label)), design)
  save <- function(test, name) write.csv(topTags(test, n = Inf), path(name))
  save(exactTest(data), "edgeR_exact")
  save(glmLRT(glmFit(data, design)), "edgeR_LRT")
  save(glmQLFTest(glmQLFit(data, design, robust = TRUE)), "edgeR_QL")
  dataset <- suppressMessages(DESeqDataSetFromMatrix(y, data.frame(label), ~label))
  write.csv(results(DESeq(dataset, quiet = TRUE)), path("DESeq2"))
  fit <- lmFit(voom(data, design), design)
  write.csv(topTable(eBayes(fit), 2, number = Inf), path("limma"))
  write.csv(topTable(eBayes(fit, robust = TRUE), 2, number = Inf), path("limma_robust"))
  write.csv(topTreat(treat(fit, lfc = 0.3), 2, number = Inf), path("limma_treat"))
}
