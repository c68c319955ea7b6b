# Prints the time of a fit by survreg or survreg.fit. Usage: Rscript survreg.R TOOL DISTRIBUTION DATA COLUMNS
library(survival)
args <- commandArgs(trailingOnly = TRUE)
data <- matrix(readBin(args[3], "double", file.size(args[3]) / 8), ncol = as.integer(args[4]))
time <- data[, 1]
status <- data[, 2]
n <- length(time)

# survreg.fit gets everything ready-made, so that only its own work is timed.
x <- cbind("(Intercept)" = rep(1, n), data[, -(1:2), drop = FALSE])
y <- cbind(log(time), status)
offset <- rep(0, n)
control <- survreg.control()
form <- if (args[2] == "weibull") "extreme" else "gaussian"
fit <- if (args[1] == "survreg") {
  function() survreg(Surv(time, status) ~ 1, dist = args[2])
} else {
  function() survreg.fit(x, y, NULL, offset, NULL, control, form, 0, 1, NULL)
}

timed <- function(calls) system.time(for (i in seq_len(calls)) fit(), gcFirst = FALSE)[["elapsed"]] / calls
invisible(fit())
once <- timed(ceiling(2e4 / n))
calls <- max(1, floor(0.1 / once))
cat(min(replicate(max(3, floor(5 / once / calls)), timed(calls))), "\n")
