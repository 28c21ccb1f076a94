# Loads a study's R function, and calls it for each request. process.ts describes the messages.
# Nothing here is in the global environment, which the model may fill or clear as it likes.
local(envir = new.env(parent = baseenv()), {
  settings <- strsplit(Sys.getenv("STILLPOINT_CHANNEL"), " ")[[1]]
  sys.source(Sys.getenv("STILLPOINT_ANSWERS"), environment())
  Sys.unsetenv(c("STILLPOINT_CHANNEL", "STILLPOINT_ANSWERS"))
  # The longest wait on a socket that POSIX promises.
  IDLE_SECONDS <- 31 * 24 * 3600
  TRACEBACK_CALLS <- 20
  # Without a locale, as under cron, R cannot read text beyond ASCII.
  if (Sys.getlocale("LC_CTYPE") %in% c("C", "POSIX")) {
    for (locale in c("C.UTF-8", "en_US.UTF-8")) if (nzchar(suppressWarnings(Sys.setlocale("LC_CTYPE", locale)))) break
  }
  # Warnings would otherwise wait for the end of the process.
  options(warn = 1)

  write_line <- function(line) writeBin(charToRaw(paste0(line, "\n")), channel)

  connect <- function() {
    port <- as.integer(settings[1])
    channel <<- socketConnection("127.0.0.1", port, open = "a+b", blocking = TRUE, timeout = IDLE_SECONDS)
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

  # Compiling our own functions would add a tenth of a second or more to the first runs.
  compilation <- compiler::enableJIT(0)

  enter_model <- function(call) {
    compiler::enableJIT(compilation)
    on.exit(compilation <<- compiler::enableJIT(0))
    call
  }

  place_of <- function(call) {
    place <- attr(call, "srcref")
    if (is.null(place)) "" else paste0(" at ", basename(attr(place, "srcfile")$filename), ":", place[1])
  }

  # `calls` runs from our own frames, through the model's, to the handler that took it.
  explain <- function(error, calls) {
    heads <- vapply(calls, function(call) deparse(call[[1]], nlines = 1), "")
    entry <- match("enter_model", heads)
    if (is.na(entry)) return(conditionMessage(error))
    # An error of R's own, such as an unknown name, has its place on the call of this handler.
    handler <- match(".handleSimpleError", heads, nomatch = length(calls))
    is_shown <- seq_along(calls) > entry + 1 & seq_along(calls) < handler & !heads %in% c("withVisible", "eval")
    shown <- utils::tail(calls[is_shown], TRACEBACK_CALLS)
    lines <- vapply(shown, function(call) paste0("  ", substr(deparse(call, nlines = 1), 1, 80), place_of(call)), "")
    last <- paste0("Error", place_of(calls[[handler]]), ": ", conditionMessage(error))
    paste(c(if (length(lines) > 0) "Traceback (most recent call last):", lines, last), collapse = "\n")
  }

  load_model <- function(request) {
    set.seed(0)
    enter_model(source(request$file, keep.source = TRUE))
    simulate <<- get0(request$name, globalenv(), mode = "function", inherits = FALSE)
    if (is.null(simulate)) {
      own <- Filter(function(name) is.function(globalenv()[[name]]), ls(globalenv()))
      stop("it has no function ", request$name, ". It defines: ", if (length(own) > 0) toString(own) else "none", ".")
    }
    arguments <- names(formals(args(simulate)))
    if (length(arguments) < 2 && !"..." %in% arguments) {
      stop(request$name, " must take two arguments, as in function(parameters, seed).")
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
