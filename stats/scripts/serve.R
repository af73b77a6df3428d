# The process in which an R script runs. It needs no package.
# It reads a request from each line of its input, and prints a marked line of JSON in answer.
local(envir = new.env(parent = baseenv()), {
  given <- commandArgs(trailingOnly = TRUE)
  script <- given[1]
  root <- getwd()
  options(keep.source = TRUE, warn = 1)
  usual <- options()

  text <- function(x) {
    units <- utf8ToInt(enc2utf8(x))
    plain <- intToUtf8(units, multiple = TRUE)
    paste0('"', paste(ifelse(units < 32 | units %in% c(34, 92), sprintf("\\u%04x", units), plain), collapse = ""), '"')
  }
  value <- function(x) {
    if (is.factor(x)) x <- as.character(x)
    if (!is.atomic(x) || length(x) != 1) "[]"
    else if (is.numeric(x) && is.nan(x)) "NaN"
    else if (is.na(x)) "null"
    else if (is.character(x)) text(x)
    else if (!is.numeric(x)) "[]"
    else sub("Inf", "Infinity", sprintf("%.17g", as.double(x)))
  }
  joined <- function(parts) paste(parts, collapse = ",")
  answer <- function(json) {
    while (sink.number()) sink()
    writeLines(paste0("\n", given[3], json), useBytes = TRUE)
    flush(stdout())
  }

  # A neighbour can be named from the study's folder, or from the script's.
  attach(list(source = function(file, local = FALSE, ...) {
    if (is.character(file) && !file.exists(file)) file <- file.path(root, dirname(script), file)
    base::source(file, local = if (isTRUE(local)) parent.frame() else local, ...)
  }), name = "trialhouse", warn.conflicts = FALSE)

  # The script is read afresh, so that no fit depends on an earlier one.
  call <- function(request) {
    setwd(root)
    options(usual)
    rm(list = ls(globalenv(), all.names = TRUE), envir = globalenv())
    set.seed(request$task$seed, "default", "default", "default")
    code <- parse(script, keep.source = TRUE, encoding = "UTF-8")
    for (at in seq_along(code)) {
      reached <<- attr(code, "srcref")[[at]][1]
      eval(code[[at]], globalenv())
    }
    reached <<- NULL
    fit <- get0(given[2], globalenv(), mode = "function", inherits = FALSE)
    if (is.null(fit)) return('{"no_function":true}')
    rows <- fit(list2DF(request$sample), request$task)
    if (is.list(rows) && !is.null(names(rows)) && length(unique(lengths(rows))) == 1) rows <- list2DF(as.list(rows))
    if (!is.data.frame(rows)) return('{"rows":null}')
    keys <- vapply(names(rows), text, "")
    row <- function(at) sprintf("{%s}", joined(paste0(keys, ":", vapply(rows, function(x) value(x[[at]]), ""))))
    sprintf('{"rows":[%s]}', joined(vapply(seq_len(nrow(rows)), row, "")))
  }

  locate <- function(condition) {
    place <- function(file, line) sprintf("[%s,%s]", text(file), line)
    said <- if (inherits(condition, "error")) conditionMessage(condition) else "Stopped."
    references <- Filter(Negate(is.null), lapply(rev(sys.calls()), attr, "srcref"))
    places <<- c(
      # A syntax error says where it is.
      vapply(Filter(length, regmatches(said, regexec("^([^:]+):([0-9]+):[0-9]+: ", said))), function(x) place(x[2], x[3]), ""),
      vapply(references, function(x) place(attr(x, "srcfile")$filename, x[1]), ""),
      if (!is.null(reached)) place(script, reached)
    )
    message("Error: ", said)
  }

  requests <- file("stdin", "r")
  answer("{}")
  while (length(line <- readLines(requests, 1))) {
    request <- eval(parse(text = line, keep.source = FALSE))
    places <- reached <- NULL
    failed <- function(condition) sprintf('{"failed":[%s]}', joined(places))
    # This also ends a loop whose parent has gone.
    setTimeLimit(elapsed = request$seconds)
    json <- tryCatch(withCallingHandlers(call(request), error = locate, interrupt = locate), error = failed, interrupt = failed)
    setTimeLimit()
    answer(json)
  }
})
