# Reads a file of units with their own covariates, fits it, and prints the estimates and the shape.
# Usage: Rscript read_and_survreg.R FILE
library(survival)
units <- read.csv(commandArgs(trailingOnly = TRUE)[1])
units$supplier <- factor(units$supplier, unique(units$supplier))
fit <- survreg(Surv(hours, failed) ~ a + b + c + d + supplier, units, dist = "weibull")
cat(format(c(coef(fit), 1 / fit$scale), digits = 15), "\n")
