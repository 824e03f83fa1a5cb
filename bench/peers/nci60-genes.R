# Rscript nci60-genes.R NCI60.RData OUT
# Writes the expression of each gene in turn to OUT as float64 values, one for each cell line.
args <- commandArgs(trailingOnly = TRUE)
load(args[1])
writeBin(as.double(t(as.matrix(gene))), args[2])
cat(sprintf('{"genes":%d,"lines":%d}\n', nrow(gene), ncol(gene)))
