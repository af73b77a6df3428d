# Writes trial.csv (simulated) and expected.csv for plan.yml. Run it in this folder, with Debian's
# r-cran-{estimatr,sandwich,mass,pscl,clubsandwich,survival}.
suppressMessages({library(estimatr); library(sandwich); library(pscl)})
set.seed(7)
n <- 480
d <- data.frame(id = 1:n, school = sort(c(1:36, sample(36, n - 36, TRUE))))
d$site <- (d$school - 1) %/% 9
d$t <- c("c", "a", "b", "c", "a", "b", "c", "c", "a")[(d$school - 1) %% 9 + 1]
u <- rnorm(36, 0, 0.3)[d$school]; on <- +(d$t != "c")
d$x <- round(rnorm(n), 2); d$girl <- rbinom(n, 1, 0.5)
d$pre <- round(d$x / 2 + rnorm(n), 1)
d$dose <- on * rbinom(n, 5, plogis(0.5 + d$x))
d$m <- round(0.6 * on + d$x / 2 + rnorm(n), 2)
d$y <- round(d$pre / 2 + 0.15 * d$dose + 0.4 * d$m + u + rexp(n), 1)
d$yes <- rbinom(n, 1, plogis(-0.4 + 0.3 * on + 0.5 * d$m + u))
d$count <- rbinom(n, 1, plogis(0.8 - 0.4 * on)) * rnbinom(n, mu = exp(1.2 + 0.2 * d$m + u), size = 2)
d$rare <- rbinom(n, 1, 0.15) * (d$t != "b")
d$patchy <- d$yes * (d$site > 0)
d$later <- ifelse(runif(n) < plogis(1.2 + 0.6 * on + 0.7 * d$x), d$y, NA)
write.csv(d, "trial.csv", row.names = FALSE, na = "", quote = FALSE)
d$t <- relevel(factor(d$t), "c"); d$site <- factor(d$site); d$on <- on

rows <- NULL
expect <- function(variant, term, ..., subgroup = "", table = "estimates", tolerance = 1e-6) {
  values <- c(...)
  rows <<- rbind(rows, data.frame(table, variant, term, subgroup, column = names(list(...)), value = signif(unname(values), 11), tolerance))
}
linear <- function(variant, fit, name = "ta", term = "a", ...) expect(variant, term,
  estimate = fit$coefficients[name], std_error = fit$std.error[name], p_value = fit$p.value[name], ...)
robust <- function(fit, by = seq_len(NROW(estfun(fit)))) vcovCL(fit, cluster = by, type = "HC0", cadjust = TRUE)
tight <- glm.control(1e-13, 200)
slope <- function(f, at) sapply(seq_along(at), function(i) (f(replace(at, i, at[i] + 1e-5)) - f(replace(at, i, at[i] - 1e-5))) / 2e-5)
as_arm <- function(arm, data = d) transform(data, t = factor(arm, levels(d$t)))

f <- y ~ t + x + site
fit <- lm_robust(f, d, clusters = school, se_type = "stata"); linear("clustered", fit)
b <- coef(fit)[2:3]; wald <- drop(b %*% solve(vcov(fit)[2:3, 2:3], b)) / 2
expect("clustered", "joint", statistic = wald, p_value = pf(wald, 2, 35, lower.tail = FALSE))
ms <- anova(lm(y ~ t + factor(school), d))[2:3, "Mean Sq"]; size <- table(d$school); arm <- tapply(as.character(d$t), d$school, `[`, 1)
m0 <- (n - sum(tapply(size^2, arm, sum) / tapply(size, arm, sum))) / 33
expect("clustered", "a", icc = (ms[1] - ms[2]) / (ms[1] + (m0 - 1) * ms[2]))
fit <- lm_robust(f, d, clusters = school, se_type = "CR2"); linear("cr2", fit); expect("cr2", "a", df = fit$df["ta"])
linear("lin", lm_lin(y ~ t, ~ x + site, d, se_type = "HC2"))
for (g in 0:1) expect("lin", "a", subgroup = paste("girl =", g), estimate = coef(lm_lin(y ~ t, ~ x + site, d[d$girl == g, ]))["ta"])
d$w <- ave(d$y, d$site, FUN = length) / ave(d$y, d$site, d$t, FUN = length)
linear("iptw", lm_robust(y ~ t + x, d, weights = w, clusters = school, se_type = "stata"))
fit <- lm_robust(y ~ t + x, d, weights = w, clusters = school, se_type = "CR2"); linear("iptw_cr2", fit); expect("iptw_cr2", "a", df = fit$df["ta"])
d$high <- +(d$x > median(d$x))
linear("split", lm_robust(y ~ t * high + x + site, d, clusters = school, se_type = "stata"), "ta:high", subgroup = "x: high - low")

fit <- glm(yes ~ t + x + site, binomial, d, control = tight); V <- robust(fit, d$school)
ame <- function(b) mean(plogis(model.matrix(f, as_arm("a")) %*% b) - plogis(model.matrix(f, as_arm("c")) %*% b)); g <- slope(ame, coef(fit))
expect("logit", "a", estimate = coef(fit)["ta"], std_error = sqrt(V[2, 2]), ratio = exp(coef(fit)["ta"]),
  marginal_effect = ame(coef(fit)), marginal_effect_se = sqrt(drop(g %*% V %*% g)), tolerance = 1e-5)
expect("logit", "joint", p_value = pchisq(drop(coef(fit)[2:3] %*% solve(V[2:3, 2:3], coef(fit)[2:3])), 2, lower.tail = FALSE), tolerance = 1e-5)
s <- droplevels(d[d$site != 0, ]); fit <- glm(patchy ~ t + x + site, binomial, s, control = tight)
expect("constant_block", "a", estimate = coef(fit)["ta"], std_error = sqrt(robust(fit)[2, 2]), n = nrow(s), tolerance = 1e-5)
X <- model.matrix(~ t + x, d); information <- function(b) crossprod(X * sqrt(dlogis(drop(X %*% b))))
b <- nlminb(rep(0, 4), function(b) -sum(dbinom(d$rare, 1, plogis(X %*% b), log = TRUE)) - determinant(information(b))$modulus / 2, control = list(rel.tol = 1e-15))$par
expect("separated", "b", estimate = b[3], std_error = sqrt(solve(information(b))[3, 3]), tolerance = 1e-4)
s <- droplevels(d[d$t != "b", ]); fit <- glm(rare ~ t + x, poisson, s, control = tight)
expect("zero_arm", "a", estimate = coef(fit)["ta"], n = nrow(s), tolerance = 1e-5)

# A sandwich over every parameter, the dispersion included, from numerical derivatives.
X <- model.matrix(f, d); Z <- model.matrix(~ t + x, d)
sandwich_se <- function(each_row, at, which) {
  scores <- slope(each_row, at); bread <- solve(optimHess(at, function(p) sum(each_row(p)), function(p) colSums(slope(each_row, p))))
  sqrt((bread %*% crossprod(scores) %*% bread * n / (n - 1))[which, which])
}
fit <- MASS::glm.nb(count ~ t + x + site, d, control = glm.control(1e-12, 200))
expect("negbin", "a", estimate = coef(fit)["ta"], tolerance = 1e-4,
  std_error = sandwich_se(function(p) dnbinom(d$count, mu = exp(drop(X %*% p[1:7])), size = exp(p[8]), log = TRUE), c(coef(fit), log(fit$theta)), 2))
expect("negbin", "", table = "model_fit", aic = AIC(fit), bic = BIC(fit), dispersion = 1 / fit$theta, tolerance = 1e-5)
for (kind in c("zero_inflated", "hurdle")) for (dist in c("poisson", "negbin")) {
  v <- paste(kind, dist, sep = "_"); two <- count ~ t + x + site | t + x
  fit <- if (kind == "hurdle") hurdle(two, d, dist = dist, reltol = 1e-15) else zeroinfl(two, d, dist = dist, reltol = 1e-15)
  b <- coef(fit); flip <- if (kind == "hurdle") -1 else 1  # pscl's hurdle models the chance of a positive count
  expect(v, "a: count part", estimate = b["count_ta"], tolerance = 1e-4)
  expect(v, "a: zero part", estimate = flip * b["zero_ta"], tolerance = 1e-4)
  means <- sapply(c("a", "c"), function(arm) mean(predict(fit, as_arm(arm))))
  expect(v, "a", estimate = log(means[1] / means[2]), adjusted_mean_control = means[2], tolerance = 1e-4)
  expect(v, "", table = "model_fit", aic = AIC(fit))
  expect(v, "2", table = "count_fit", observed = mean(d$count == 2), predicted = mean(predict(fit, type = "prob")[, 3]), tolerance = 1e-5)
  if (dist == "poisson") expect(v, "a: count part", std_error = sqrt(sandwich(fit)[2, 2] * n / (n - 1)), tolerance = 1e-4)
}

s <- d[d$t != "b", ]; s$took <- +(s$dose >= 3)
fit <- iv_robust(y ~ took + x + site | on + x + site, s, clusters = school, se_type = "CR0")
expect("iv", "a: dose >= 3", estimate = coef(fit)["took"], std_error = fit$std.error["took"],
  first_stage_f = lm_robust(took ~ on + x + site, s, clusters = school, se_type = "stata")$statistic["on"]^2)
fit <- iv_robust(y ~ took * girl + x + site | on * girl + x + site, s, clusters = school, se_type = "CR0")
expect("iv", "a: dose >= 3", subgroup = "girl: 1 - 0", estimate = coef(fit)["took:girl"], std_error = fit$std.error["took:girl"])
within_arms <- function(s) s[unlist(lapply(split(seq_len(nrow(s)), s$t, drop = TRUE), sample, replace = TRUE)), ]
bootstrap_se <- function(f, s) sd(replicate(1500, f(within_arms(s))))
score <- function(s, formula, family) {
  s$w <- ifelse(s$on == 1, s$took, predict(glm(took ~ x, binomial, s[s$on == 1, ]), s, type = "response"))
  coef(glm(formula, family, s, weights = w))["on"]
}
for (v in list(list("y", gaussian), list("yes", quasibinomial), list("count", quasipoisson))) {
  one <- function(s) { s$out <- s[[v[[1]]]]; score(s, reformulate(c("on", "x", "site"), "out", env = environment()), v[[2]]) }
  expect(paste0("score_", v[[1]]), "a: dose >= 3", estimate = one(s), tolerance = 1e-5)
  expect(paste0("score_", v[[1]]), "a: dose >= 3", std_error = bootstrap_se(one, s), tolerance = 0.1)
}
chance <- function(arm) predict(glm(yes ~ x, binomial, s[s$on == arm, ]), s, type = "response")
s$w <- s$yes * ifelse(s$on == 1, chance(0), chance(1))
expect("stratum", "a", estimate = coef(lm(y ~ on + x + site, s, weights = w))["on"], tolerance = 1e-5)

paths <- function(s) coef(lm(m ~ t + x + site, s))["ta"] * coef(lm(y ~ t + x + site + m, s))["m"]
expect("mediation_y", "a: indirect via m", estimate = paths(d)); expect("mediation_y", "a: total with m", estimate = coef(lm(f, d))["ta"])
expect("mediation_y", "a: indirect via m", std_error = bootstrap_se(paths, d), tolerance = 0.1)
first <- lm(m ~ t + x + site, d); grid <- qnorm(ppoints(2000)); grid <- grid / sqrt(mean(grid^2))
for (v in list(list("yes", binomial), list("count", poisson))) {
  second <- glm(reformulate(c("t", "x", "site", "m"), v[[1]]), v[[2]], d, control = tight)
  potential <- function(arm, from) mean(second$family$linkinv(outer(
    predict(second, transform(as_arm(arm), m = predict(first, as_arm(from)))), coef(second)["m"] * sigma(first) * grid, "+")))
  expect(paste0("mediation_", v[[1]]), "a: indirect via m", estimate = potential("a", "a") - potential("a", "c"), tolerance = 1e-4)
  expect(paste0("mediation_", v[[1]]), "a: direct beside m", estimate = potential("a", "c") - potential("c", "c"), tolerance = 1e-4)
}

d$w <- 1 / fitted(glm(!is.na(later) ~ t + x + site, binomial, d, control = tight))
linear("response_cr2", lm_robust(later ~ t + x + site, d[!is.na(d$later), ], weights = w, clusters = school, se_type = "CR2"), tolerance = 1e-5)
linear("response", lm_robust(later ~ t + x + site, d[!is.na(d$later), ], weights = w, clusters = school, se_type = "stata"), tolerance = 1e-5)
lee <- function(s, side) {
  rate <- tapply(!is.na(s$later), s$on, mean)
  trimmed <- function(arm, decreasing) {
    y <- sort(s$later[s$on == arm], decreasing); weighted.mean(y, pmin(1, pmax(0, length(y) * min(rate) / rate[arm + 1] - seq_along(y) + 1)))
  }
  trimmed(1, side == "upper") - trimmed(0, side == "lower")
}
for (side in c("lower", "upper")) {
  expect("bounds", paste0("a: ", side), estimate = lee(s, side))
  expect("bounds", paste0("a: ", side), std_error = bootstrap_se(function(s) lee(s, side), s), tolerance = 0.1)
}
test <- wilcox.test(s$count[s$on == 1], s$count[s$on == 0], correct = FALSE, exact = FALSE)
expect("ranks", "a", estimate = test$statistic / prod(table(s$on)) - 0.5, p_value = test$p.value)

linear("change_y", lm_robust(I(y - pre) ~ girl + dose, d, se_type = "HC1"), "dose", "change: dose")
fit <- glm(I(y > 1) ~ girl + I(pre > 1) + dose, binomial, d, control = tight)
expect("change_above", "change: dose", estimate = coef(fit)["dose"], std_error = sqrt(robust(fit)[4, 4]), tolerance = 1e-5)

cr2 <- function(variant, fit, name = "ta", term = "a", by = d$school, ...) {
  test <- clubSandwich::coef_test(fit, "CR2", cluster = by, coefs = name)
  expect(variant, term, std_error = test$SE, df = test$df, p_value = test$p, tolerance = 1e-5)
}
fit <- glm(yes ~ t + x + site, binomial, d, control = tight); cr2("logit_cr2", fit)
expect("logit", "a", remedy_p_value = clubSandwich::coef_test(fit, "CR2", cluster = d$school, coefs = "ta")$p, tolerance = 1e-5)
cr2("poisson_cr2", glm(count ~ t + x + site, poisson, d, control = tight))
cr2("negbin_cr2", MASS::glm.nb(count ~ t + x + site, d, control = glm.control(1e-12, 200)))
cr2("paired_cr2", lm(I(y - pre) ~ 1, d), "(Intercept)", "change")
linear("iv_cr2", iv_robust(y ~ took + x + site | on + x + site, s, clusters = school, se_type = "CR2"), "took", "a: dose >= 3")
d$w <- ave(d$y, d$site, FUN = length) / ave(d$y, d$site, d$t, FUN = length)
linear("lin_weighted", lm_lin(y ~ t, ~ x, d, weights = w, clusters = school, se_type = "stata"))
library(survival); fit <- clogit(yes ~ t + x + strata(site), d)
expect("conditional", "a", estimate = coef(fit)["ta"], std_error = sqrt(vcov(fit)[1, 1]))
# The likelihood-ratio interval and test of the separated logit.
X <- model.matrix(~ t + x, d)
penalised <- function(b) sum(dbinom(d$rare, 1, plogis(X %*% b), log = TRUE)) + c(determinant(information(b))$modulus) / 2
given <- function(at) -nlminb(c(-1.7, 0, 0), function(b) -penalised(append(b, at, 2)), control = list(rel.tol = 1e-14))$objective
peak <- optimize(given, c(-8, 0), maximum = TRUE, tol = 1e-9)
end <- function(range) uniroot(function(at) 2 * (peak$objective - given(at)) - qchisq(0.95, 1), range, tol = 1e-9)$root
expect("separated", "b", ci_low = end(c(-14, peak$maximum)), ci_high = end(c(peak$maximum, 0)),
  p_value = pchisq(2 * (peak$objective - given(0)), 1, lower.tail = FALSE), tolerance = 1e-5)
write.csv(rows, "expected.csv", row.names = FALSE)
