# A stand-in for your simulator. Its mean cost is least, 1, at speed 3 and rate 0.05.
arguments <- as.numeric(commandArgs(trailingOnly = TRUE))
speed <- arguments[1]
rate <- arguments[2]
set.seed(arguments[3])

demand <- runif(1, 2.7, 3.3)
cost <- 0.97 + (speed - demand)^2 + log(rate / 0.05)^2
cat(format(cost, digits = 15), "\n")
