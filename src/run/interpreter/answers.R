# Writes what an R function returns as JSON: an object of named outputs.

unusable <- function(...) {
  stop(
    ..., ". Return a number, a named list of numbers and vectors such as list(cases = c(3, 5)), a data frame, ",
    "or a matrix with column names."
  )
}

text_json <- function(text) {
  text <- iconv(enc2utf8(text), "UTF-8", "UTF-8", sub = "byte")
  text <- gsub('(["\\\\])', "\\\\\\1", text)
  if (any(grepl("[\001-\037]", text))) {
    for (code in 1:31) text <- gsub(intToUtf8(code), sprintf("\\u%04x", code), text, fixed = TRUE)
  }
  sprintf('"%s"', text)
}

iso_dates <- function(dates) sub("T00:00:00$", "", format(dates, "%Y-%m-%dT%H:%M:%S"))

cells_json <- function(values, where) {
  is_gap <- if (is.atomic(values) || inherits(values, "POSIXlt")) is.na(values)
  if (inherits(values, c("Date", "POSIXt"))) values <- iso_dates(values)
  if (is.factor(values) || is.character(values)) {
    cells <- text_json(as.character(values))
  } else if (is.numeric(values) || is.logical(values) || inherits(values, "difftime")) {
    cells <- sprintf("%.17g", as.double(values))
    is_gap <- !is.finite(values)
  } else if (is.complex(values)) {
    cells <- sprintf('{"re":%s,"im":%s}', cells_json(Re(values), where), cells_json(Im(values), where))
  } else {
    unusable(where, " holds a value of class ", class(values)[1])
  }
  replace(cells, is_gap, "null")
}

is_plain_list <- function(value) is.list(value) && !inherits(value, "POSIXlt")

has_names <- function(value) !is.null(names(value)) && all(nzchar(names(value)))

# The columns of a table, or else NULL.
columns_of <- function(value, where) {
  if (is.data.frame(value)) return(as.list(value))
  if (length(dim(value)) < 2) return(NULL)
  if (is.matrix(value) && !is.null(colnames(value))) {
    return(structure(lapply(seq_len(ncol(value)), function(j) unclass(value)[, j]), names = colnames(value)))
  }
  # A product of matrices leaves one row or column.
  if (sum(dim(value) > 1) > 1) unusable(where, " has two or more dimensions, and no names for its columns")
  NULL
}

# R has no lone numbers, so a vector of one is written as a number, unless it is a column.
output_json <- function(value, where, is_column = FALSE) {
  if (is.null(value)) return("null")
  if (is_plain_list(value)) {
    if (has_names(value) && !is_column) return(object_json(value))
    if (any(lengths(value) != 1)) unusable(where, " is a list without names whose items are not single values")
    cells <- vapply(value, cells_json, "", where)
  } else {
    cells <- cells_json(value, where)
  }
  if (length(cells) == 1 && !is_column) cells else paste0("[", paste(cells, collapse = ","), "]")
}

# A table among the fields gives its columns.
object_json <- function(fields) {
  outputs <- character()
  for (k in seq_along(fields)) {
    name <- names(fields)[k]
    where <- if (name == "value") "the answer" else paste0('output "', name, '"')
    columns <- columns_of(fields[[k]], where)
    if (is.null(columns)) outputs <- c(outputs, structure(output_json(fields[[k]], where), names = name))
    for (j in seq_along(columns)) {
      name <- names(columns)[j]
      where <- paste0('output "', name, '"')
      if (NCOL(columns[[j]]) > 1) unusable(where, " is a table within a table")
      outputs <- c(outputs, structure(output_json(columns[[j]], where, TRUE), names = name))
    }
  }
  clashes <- names(outputs)[outputs != outputs[match(names(outputs), names(outputs))]]
  if (length(clashes) > 0) unusable('the answer has two different outputs named "', clashes[1], '"')
  paste0("{", paste(sprintf("%s:%s", text_json(as.character(names(outputs))), outputs), collapse = ","), "}")
}

answer_json <- function(answer) {
  if (is.null(answer)) unusable("the function returned NULL")
  if (is.character(answer)) unusable("the function returned text")
  is_named <- !is.data.frame(answer) && (is.atomic(answer) || is_plain_list(answer)) && !is.null(names(answer))
  if (is_named && !has_names(answer)) unusable("only some items of the answer have names")
  object_json(if (is_named) as.list(answer) else list(value = answer))
}
