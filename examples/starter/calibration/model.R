# A stand-in for your model: one wave for each series. Replace it, and return a table with the same columns.

# The time, and then any column that names a group. There is a row for each combination.
KEYS <- list()
SERIES <- c()

simulate <- function(parameters, seed) {
  table <- expand.grid(KEYS, stringsAsFactors = FALSE)
  wave <- exp(-0.5 * ((table[[1]] - parameters$peak) / parameters$width)^2)
  for (name in SERIES) table[[name]] <- parameters[[paste0(name, "_height")]] * wave
  table
}
