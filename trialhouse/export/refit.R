# Refits the benchmark models from benchmark.csv, and writes refit_estimates.csv.
# Run it in this folder with: Rscript refit.R
suppressMessages({library(estimatr); library(sandwich)})
people <- read.csv("benchmark.csv", fileEncoding = "UTF-8-BOM", colClasses = c(participant_id = "character"))
found <- NULL
# The script's own columns start with a dot, which none of the study's does.

report <- function(key, term, estimate, std_error = NA, p_value = NA) {
  found <<- rbind(found, data.frame(analysis = key[1], outcome = key[2], wave = key[3], term,
    estimate = unname(estimate), std_error = unname(std_error), p_value = unname(p_value)))
}

# A missing covariate is filled and flagged. Beside the flag, the constant changes no effect.
covariates <- function(d, numbers, categories, blocks) {
  columns <- list()
  for (name in c(numbers, categories, if (blocks) "block")) {
    x <- d[[name]]
    levels <- sort(unique(x))[-1]
    columns <- c(columns, if (name %in% numbers) list(x) else lapply(levels, function(level) x == level))
    if (anyNA(x)) columns <- c(columns, list(is.na(x)))
  }
  X <- matrix(as.numeric(unlist(columns)), nrow(d))
  X[is.na(X)] <- 0
  rank <- qr(cbind(1, X))
  X[, setdiff(rank$pivot[seq_len(rank$rank)], 1) - 1, drop = FALSE]
}

fit_arms <- function(d, method, se, numbers, categories, blocks) {
  usable <- function(rule) d[as.logical(ave(seq_len(nrow(d)), if (blocks) d$block else 0, FUN = rule)), ]
  if (method == "lin") d <- usable(function(i) all(d$arm %in% d$arm[i]))
  if (method == "logit") d <- usable(function(i) length(unique(d$.y[i])) > 1)
  if (method %in% c("poisson", "negbin")) d <- usable(function(i) any(d$.y[i] > 0))
  X <- covariates(d, numbers, categories, blocks)
  d$.X <- X
  d$arm <- factor(d$arm)
  model <- if (ncol(X)) .y ~ arm + .X else .y ~ arm
  if (method == "lin" && ncol(X)) {
    d$.X <- scale(X, scale = FALSE)
    model <- .y ~ arm * .X
  }
  d$.units <- if (se %in% c("cluster", "cr2")) d$cluster else seq_len(nrow(d))
  if (method %in% c("ols", "lin", "iptw")) {
    d$.w <- if (method == "iptw") ave(d$.y, d$block, FUN = length) / ave(d$.y, d$block, d$arm, FUN = length) else 1
    if (se == "cr2") return(with_covariance(lm_robust(model, d, weights = .w, clusters = .units, se_type = "CR2")))
    fit <- lm(model, d, weights = .w)
    V <- switch(se, classical = vcov(fit), cluster = vcovCL(fit, d$.units, "HC1"),
      hc2 = by_leverage(fit, 1), hc3 = by_leverage(fit, 2), vcovHC(fit, toupper(se)))
    return(list(b = coef(fit), V = V))
  }
  if (method == "negbin") return(negative_binomial(model, d, se))
  fit <- suppressWarnings(glm(model, if (method == "logit") binomial else poisson, d, control = glm.control(1e-13, 200)))
  list(b = coef(fit), V = if (se == "classical") vcov(fit) else vcovCL(fit, d$.units, "HC0", cadjust = se != "hc0"))
}

# A row with a leverage of 1, such as a block of one, adds nothing. sandwich's own rule gives NaN.
by_leverage <- function(fit, power) {
  vcovHC(fit, omega = function(residuals, h, df) ifelse(h > 1 - 1e-9, 0, residuals^2 / (1 - h)^power))
}

with_covariance <- function(fit) list(b = coef(fit), V = fit$vcov)

# As in Stata, the sandwich covers the dispersion too.
negative_binomial <- function(model, d, se) {
  fit <- MASS::glm.nb(model, d, control = glm.control(1e-12, 200))
  b <- na.omit(coef(fit)); X <- model.matrix(fit)[, names(b)]; y <- d$.y; mu <- fitted(fit); k <- fit$theta
  scores <- cbind(X * k * (y - mu) / (k + mu), digamma(y + k) - digamma(k) - log1p(mu / k) + (mu - y) / (k + mu))
  cross <- -colSums(X * mu * (y - mu) / (k + mu)^2)
  own <- -sum(trigamma(y + k) - trigamma(k) + 1 / k - 2 / (k + mu) + (y + k) / (k + mu)^2)
  V <- solve(rbind(cbind(crossprod(X * sqrt(mu * k * (y + k)) / (k + mu)), cross), c(cross, own)))
  totals <- rowsum(scores, d$.units); G <- nrow(totals)
  if (se != "classical") V <- V %*% crossprod(totals) %*% V * (if (se == "hc0") 1 else G / (G - 1))
  list(b = b, V = V)
}

# A term is a name, and then its arm, the arm that is subtracted, and any threshold of the dose.
refit <- function(key, y, method, se, terms, numbers, categories, blocks, pooled, other = NULL) {
  d <- people[!is.na(people[[y]]), ]
  d$.y <- d[[y]]
  if (method %in% c("paired_t", "signed_rank", "mcnemar")) return(paired(key, d, method, se, other))
  if (pooled) d$arm <- pmin(d$arm, 1)
  if (method != "iv") fit <- fit_arms(d, method, se, numbers, categories, blocks)
  for (term in terms) {
    sides <- term[[2]][1:2]
    if (method == "iv") {
      two_stage(key, term[[1]], d[d$arm %in% sides, ], sides[1], se, numbers, categories, blocks, other, term[[2]][3])
      next
    }
    # The first arm in the sample has no coefficient.
    signs <- setNames(c(1, -1), paste0("arm", sides))
    signs <- signs[names(signs) %in% names(na.omit(fit$b))]
    used <- names(signs)
    report(key, term[[1]], sum(signs * fit$b[used]), sqrt(drop(signs %*% fit$V[used, used, drop = FALSE] %*% signs)))
  }
}

two_stage <- function(key, term, d, offered, se, numbers, categories, blocks, dose, at) {
  d$.took <- if (is.na(at)) d[[dose]] else +(d[[dose]] >= at)
  d$.offered <- +(d$arm == offered)
  d$.X <- covariates(d, numbers, categories, blocks)
  model <- if (ncol(d$.X)) .y ~ .took + .X | .offered + .X else .y ~ .took | .offered
  fit <- if (se == "cluster") iv_robust(model, d, clusters = cluster, se_type = "CR0")
    else iv_robust(model, d, se_type = if (se == "classical") se else toupper(se))
  error <- fit$std.error[".took"] * if (se == "classical") sqrt(1 - fit$rank / nrow(d)) else 1
  report(key, term, coef(fit)[".took"], error)
}

paired <- function(key, d, method, se, earlier) {
  d$.change <- round(d$.y - if (is.null(earlier)) 0 else d[[earlier]], 10)
  if (all(d$.change == 0)) return(report(key, "change", 0))
  if (method == "signed_rank") return(report(key, "change", median(d$.change)))
  if (method == "mcnemar") {
    test <- mcnemar.test(factor(d[[earlier]], 0:1), factor(d$.y, 0:1), correct = FALSE)
    return(report(key, "change", mean(d$.change), p_value = test$p.value))
  }
  fit <- if (se == "cluster") lm_robust(.change ~ 1, d, clusters = cluster, se_type = "stata")
    else lm_robust(.change ~ 1, d, se_type = "classical")
  report(key, "change", coef(fit), fit$std.error, fit$p.value)
}
