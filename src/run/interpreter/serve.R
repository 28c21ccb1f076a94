# Loads a study's R function, and calls it for each request. process.ts describes the messages.
# Nothing here is in the global environment, which the model may fill or clear as it likes.
local(envir = new.env(parent = baseenv()), {
  settings <- strsplit(Sys.getenv("STILLPOINT_CHANNEL"), " ")[[1]]
  sys.source(Sys.getenv("STILLPOINT_ANSWERS"), environment())
  Sys.unsetenv(c("STILLPOINT_CHANNEL", "STILLPOINT_ANSWERS"))
  # The longest wait on a socket that POSIX promises.
  IDLE_SECONDS <- 31 * 24 * 3600
  # Without a locale, as under cron, R cannot read text beyond ASCII.
  if (Sys.getlocale("LC_CTYPE") %in% c("C", "POSIX")) {
    for (locale in c("C.UTF-8", "en_US.UTF-8")) if (nzchar(suppressWarnings(Sys.setlocale("LC_CTYPE", locale)))) break
  }
  # Warnings would otherwise wait for the end of the process.
  options(warn = 1)

  write_line <- function(line) writeBin(charToRaw(paste0(line, "\n")), channel)

  connect <- function() {
    channel <<- socketConnection("127.0.0.1", as.integer(settings[1]), open = "a+b", blocking = TRUE, timeout = IDLE_SECONDS)
    write_line(settings[2])
  }

  # closeAllConnections() closes ours too, and its number may since have gone to another.
  is_connected <- function() {
    as.integer(channel) %in% getAllConnections() &&
      identical(attr(getConnection(channel), "conn_id"), attr(channel, "conn_id"))
  }

  # A request is an R expression in which these two stand for the values that R's parser might alter.
  decoders <- list2env(parent = baseenv(), list(
    number = function(...) readBin(as.raw(c(...)), "double", endian = "little"),
    text = function(...) intToUtf8(c(integer(), ...))
  ))

  describe_call <- function(call) {
    place <- attr(call, "srcref")
    paste0(
      "  ", substr(deparse(call, nlines = 1), 1, 120),
      if (!is.null(place)) paste0(" at ", basename(attr(place, "srcfile")$filename), ":", place[1])
    )
  }

  # The calls between our entry to the model and R's entry to the handler.
  explain <- function(error, calls) {
    if (inherits(error, "stillpoint_refusal")) return(conditionMessage(error))
    heads <- vapply(calls, function(call) deparse(call[[1]], nlines = 1), "")
    entry <- match("enter_model", heads, nomatch = length(calls))
    is_shown <- seq_along(calls) > entry + 1 & seq_along(calls) < length(calls) &
      !heads %in% c(".handleSimpleError", "h", "withVisible", "eval")
    lines <- vapply(utils::tail(calls[is_shown], 20), describe_call, "")
    # An error of R's own, such as an unknown name, has its place on the handler's call.
    place <- unlist(lapply(calls[heads == ".handleSimpleError"], function(call) sub("^.* at ", " at ", grep(" at [^ ]+:[0-9]+$", describe_call(call), value = TRUE))))
    paste(c(if (length(lines) > 0) "Traceback (most recent call last):", lines, paste0("Error", place[1][!is.na(place[1])], ": ", conditionMessage(error))), collapse = "\n")
  }

  enter_model <- function(call) call

  load_model <- function(request) {
    set.seed(0)
    enter_model(source(request$file, keep.source = TRUE))
    simulate <<- get0(request$name, globalenv(), mode = "function", inherits = FALSE)
    if (is.null(simulate)) {
      own <- Filter(function(name) is.function(globalenv()[[name]]), ls(globalenv()))
      refuse("it has no function ", request$name, ". It defines: ", if (length(own) > 0) toString(own) else "none", ".")
    }
    folder <<- getwd()
    generator <<- RNGkind()
    "null"
  }

  run_model <- function(request) {
    setwd(folder)
    if (!identical(RNGkind(), generator)) suppressWarnings(do.call(RNGkind, as.list(generator)))
    set.seed(request$seed)
    parameters <- request$parameters
    seed <- request$seed
    answer <- enter_model(simulate(parameters, seed))
    answer_json(answer)
  }

  outcome <- function(handle, request) {
    calls <- list()
    tryCatch(
      withCallingHandlers(paste0('{"answer":', handle(request), "}"), error = function(error) calls <<- sys.calls()),
      error = function(error) paste0('{"error":', text_json(explain(error, calls)), "}")
    )
  }

  channel <- simulate <- folder <- generator <- NULL
  connect()
  tryCatch(
    while (length(line <- readLines(channel, 1)) > 0) {
      reply <- outcome(if (is.null(simulate)) load_model else run_model, eval(str2lang(line), decoders))
      flush(stdout())
      if (!is_connected()) connect()
      write_line(reply)
    },
    # A scheduler's signal must not pass for an error of the model.
    interrupt = function(condition) quit("no", 130)
  )
})
