# Prints the time of a fit of random paths by nlme's lme. Usage: Rscript lme.R DATA
library(nlme)
file <- commandArgs(trailingOnly = TRUE)[1]
columns <- matrix(readBin(file, "double", file.size(file) / 8), ncol = 3)
data <- data.frame(unit = factor(columns[, 1]), time = columns[, 2], value = columns[, 3])

fit <- function() lme(value ~ time, data, random = ~ time | unit, method = "ML")
timed <- function(calls) system.time(for (i in seq_len(calls)) fit(), gcFirst = FALSE)[["elapsed"]] / calls
invisible(fit())
once <- timed(5)
calls <- max(1, floor(0.1 / once))
cat(min(replicate(max(3, floor(5 / once / calls)), timed(calls))), "\n")
