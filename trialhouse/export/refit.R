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

# Each method is a function of the sample `d` and the model's settings `m`. It reports the terms.
# A term is a name, and then its arm, the arm that is subtracted, and any threshold of the dose.
refit <- function(key, y, method, ...) {
  m <- list(key = key, ...)
  d <- people[!is.na(people[[y]]), ]
  d$.y <- d[[y]]
  if (m$pooled) d$arm <- pmin(d$arm, 1)
  d$.units <- if (m$se %in% c("cluster", "cr2")) d$cluster else seq_len(nrow(d))
  method(d, m)
}

report_terms <- function(m, b, V) {
  for (term in m$terms) {
    # The first arm in the sample has no coefficient.
    signs <- setNames(c(1, -1), paste0("arm", term[[2]][1:2]))
    used <- intersect(names(signs), names(na.omit(b)))
    report(m$key, term[[1]], sum(signs[used] * b[used]),
      sqrt(drop(signs[used] %*% V[used, used, drop = FALSE] %*% signs[used])))
  }
}

in_blocks_where <- function(d, m, rule) d[as.logical(ave(seq_len(nrow(d)), if (m$blocks) d$block else 0, FUN = rule)), ]

with_columns <- function(d, m) {
  d$.X <- covariates(d, m$numbers, m$categories, m$blocks)
  d$.w <- if (m$weighted) ave(d$.y, d$block, FUN = length) / ave(d$.y, d$block, d$arm, FUN = length) else 1
  d$arm <- factor(d$arm)
  d
}

additive <- function(d) if (ncol(d$.X)) .y ~ arm + .X else .y ~ arm

linear <- function(d, m, model) {
  if (m$se == "cr2") {
    fit <- lm_robust(model, d, weights = .w, clusters = .units, se_type = "CR2")
    return(report_terms(m, coef(fit), fit$vcov))
  }
  fit <- lm(model, d, weights = .w)
  report_terms(m, coef(fit), switch(m$se, classical = vcov(fit), cluster = vcovCL(fit, d$.units, "HC1"),
    hc2 = by_leverage(fit, 1), hc3 = by_leverage(fit, 2), vcovHC(fit, toupper(m$se))))
}

least_squares <- function(d, m) {
  d <- with_columns(d, m)
  linear(d, m, additive(d))
}

interacted <- function(d, m) {
  d <- with_columns(d, m)
  if (!ncol(d$.X)) return(linear(d, m, .y ~ arm))
  d$.X <- sweep(d$.X, 2, colSums(d$.X * d$.w) / sum(d$.w))
  linear(d, m, .y ~ arm * .X)
}

generalised <- function(d, m, family) {
  d <- with_columns(d, m)
  fit <- suppressWarnings(glm(additive(d), family, d, control = glm.control(1e-13, 200)))
  # Those whose outcome a covariate predicts perfectly are left out, as Stata leaves them out.
  certain <- abs(predict(fit)) > 20
  if (any(certain)) return(generalised(d[!certain, ], m, family))
  report_terms(m, coef(fit), switch(m$se, classical = vcov(fit), cr2 = corrected(fit, d),
    vcovCL(fit, d$.units, "HC0", cadjust = m$se != "hc0")))
}

corrected <- function(fit, d) as.matrix(clubSandwich::vcovCR(fit, d$.units, "CR2"))

conditional <- function(d, m) {
  library(survival)
  d <- with_columns(d, modifyList(m, list(blocks = FALSE)))
  fit <- clogit(update(additive(d), . ~ . + strata(block)), d)
  report_terms(m, coef(fit), vcov(fit) * if (m$se == "classical") 1 else NA)
}

with_events <- function(d, m) in_blocks_where(d, m, function(i) any(d$.y[i] > 0))

logistic <- function(d, m) generalised(in_blocks_where(d, m, function(i) length(unique(d$.y[i])) > 1), m, binomial)

log_linear <- function(d, m) generalised(with_events(d, m), m, poisson)

# A row with a leverage of 1, such as a block of one, adds nothing. sandwich's own rule gives NaN.
by_leverage <- function(fit, power) {
  vcovHC(fit, omega = function(residuals, h, df) ifelse(h > 1 - 1e-9, 0, residuals^2 / (1 - h)^power))
}

# As in Stata, the sandwich covers the dispersion too.
negative_binomial <- function(d, m) {
  d <- with_columns(with_events(d, m), m); se <- m$se
  fit <- MASS::glm.nb(additive(d), d, control = glm.control(1e-12, 200))
  if (se == "cr2") return(report_terms(m, coef(fit), corrected(fit, d)))
  b <- na.omit(coef(fit)); X <- model.matrix(fit)[, names(b)]; y <- d$.y; mu <- fitted(fit); k <- fit$theta
  scores <- cbind(X * k * (y - mu) / (k + mu), digamma(y + k) - digamma(k) - log1p(mu / k) + (mu - y) / (k + mu))
  cross <- -colSums(X * mu * (y - mu) / (k + mu)^2)
  own <- -sum(trigamma(y + k) - trigamma(k) + 1 / k - 2 / (k + mu) + (y + k) / (k + mu)^2)
  V <- solve(rbind(cbind(crossprod(X * sqrt(mu * k * (y + k)) / (k + mu)), cross), c(cross, own)))
  totals <- rowsum(scores, d$.units); G <- nrow(totals)
  if (se != "classical") V <- V %*% crossprod(totals) %*% V * (if (se == "hc0") 1 else G / (G - 1))
  report_terms(m, b, V)
}

two_stage <- function(all, m) {
  for (term in m$terms) {
    d <- all[all$arm %in% term[[2]][1:2], ]; at <- term[[2]][3]
    d$.took <- if (is.na(at)) d[[m$other]] else +(d[[m$other]] >= at)
    d$.offered <- +(d$arm == term[[2]][1])
    d$.X <- covariates(d, m$numbers, m$categories, m$blocks)
    model <- if (ncol(d$.X)) .y ~ .took + .X | .offered + .X else .y ~ .took | .offered
    fit <- if (m$se %in% c("cluster", "cr2")) iv_robust(model, d, clusters = .units, se_type = if (m$se == "cr2") "CR2" else "CR0")
      else iv_robust(model, d, se_type = if (m$se == "classical") m$se else toupper(m$se))
    error <- fit$std.error[".took"] * if (m$se == "classical") sqrt(1 - fit$rank / nrow(d)) else 1
    report(m$key, term[[1]], coef(fit)[".took"], error)
  }
}

# A test within participants is a function of the changes too.
of_changes <- function(test) function(d, m) {
  d$.change <- round(d$.y - if (is.null(m$other)) 0 else d[[m$other]], 10)
  if (all(d$.change == 0)) report(m$key, "change", 0) else test(d, m)
}

median_change <- of_changes(function(d, m) report(m$key, "change", median(d$.change)))

share_change <- of_changes(function(d, m) {
  test <- mcnemar.test(factor(d[[m$other]], 0:1), factor(d$.y, 0:1), correct = FALSE)
  report(m$key, "change", mean(d$.change), p_value = test$p.value)
})

mean_change <- of_changes(function(d, m) {
  fit <- if (m$se != "classical") lm_robust(.change ~ 1, d, clusters = .units, se_type = if (m$se == "cr2") "CR2" else "stata")
    else lm_robust(.change ~ 1, d, se_type = "classical")
  report(m$key, "change", coef(fit), fit$std.error, fit$p.value)
})
