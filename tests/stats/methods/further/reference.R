# Writes trial.csv (simulated) and expected.csv for plan.yml. Run it in this folder, with Debian's
# r-cran-{lmertest,pbkrtest,nlme,survival,clubsandwich,estimatr,geepack}. The exported R script
# checks the other estimates and errors.
suppressMessages({library(lmerTest); library(nlme); library(survival)})
set.seed(11)
n <- 320
p <- data.frame(id = 1:n, school = sort(c(rep(1:24, 4), sample(24, n - 96, TRUE))))
p$site <- (p$school - 1) %/% 8; p$a <- p$school %% 2; p$b <- (p$school %/% 2) %% 2
p$class <- ave(p$id, p$school, FUN = function(i) seq_along(i) %% 3); p$tutor <- sample(35, n, TRUE)
p$x <- round(rnorm(n), 2); p$kind <- sample(c("p", "q", "r"), n, TRUE)
u <- rnorm(24, 0, 0.6)[p$school] + rnorm(72, 0, 0.5)[3 * p$school - p$class] + rnorm(n, 0, 0.8)
d <- do.call(rbind, lapply(0:3, function(w) {
  latent <- u + 0.4 * p$x + (w > 0) * (0.5 * p$a + 0.1 * w * p$b)
  cbind(p, visit = paste0("w", w), w, y = round(latent + rnorm(n, 0, 0.7 + 0.2 * w), 1), yes = rbinom(n, 1, plogis(latent - 0.3)),
    days = sample(20:40, n, TRUE), count = rpois(n, exp(0.4 * latent)), grade = pmin(4, pmax(0, round(2 + latent / 1.5 + rnorm(n)))),
    time = ceiling(12 * rexp(n, exp(0.4 * latent))), event = rbinom(n, 1, 0.75))
}))
d <- d[d$w == 0 | runif(nrow(d)) > 0.08 * d$w, ]
write.csv(d[names(d) != "w"], "trial.csv", row.names = FALSE, quote = FALSE)
d$t <- factor(paste0(d$a, d$b)); d$site <- factor(d$site); s <- d[d$w == 3, ]; r <- d[d$w > 0, ]

rows <- NULL
expect <- function(analysis, where, ..., table = "estimates", tolerance = 1e-5) rows <<- rbind(rows, data.frame(
  table, analysis, where, column = names(list(...)), value = signif(unname(c(...)), 10), tolerance))
A <- "term = '1 / 0' and subgroup is null"
tight <- lmerControl(optimizer = "bobyqa", optCtrl = list(rhoend = 1e-10))

fit <- lmer(y ~ t + x + site + (1 | school) + (1 | school:class), s, control = tight); L <- diag(7)
expect("nested", A, df = contest1D(fit, L[3, ])$df, tolerance = 1e-3)
test <- contestMD(fit, L[2:4, ]); expect("nested", "term = 'joint'", statistic = test$`F value`, tolerance = 1e-4)
parts <- as.data.frame(VarCorr(fit))$vcov
expect("nested", "level = 'class'", variance = parts[1], share = parts[1] / sum(parts), table = "variance_components")
expect("nested", A, icc = parts[2] / sum(parts))
test <- contestMD(fit, L[2:4, ], ddf = "Kenward-Roger")
expect("kenward_roger", "term = 'joint'", statistic = test$`F value`, df = test$DenDF, p_value = test$`Pr(>F)`, tolerance = 1e-4)
fit <- lmer(y ~ t + x + site + (1 | school), s, control = tight)
expect("mixed_robust", A, std_error = sqrt(clubSandwich::vcovCR(fit, type = "CR1")[3, 3]), df = 23)
test <- clubSandwich::coef_test(fit, "CR2", coefs = "t10")
expect("mixed_cr2", A, std_error = test$SE, df = test$df, tolerance = 0.01)
fit <- lme(y ~ t + factor(w) + x + site, r, ~ 1 | school, corAR1(form = ~ w | school / id))
expect("ar1", "level = 'residual'", variance = fit$sigma^2, correlation = coef(fit$modelStruct$corStruct, FALSE),
  table = "variance_components", tolerance = 1e-3)
fit <- lme4::glmer(yes ~ t + x + site + (1 | school), s, binomial, nAGQ = 25)
risk <- function(arm) mean(plogis(outer(predict(fit, transform(s, t = factor(arm, levels(s$t))), re.form = NA),
  sqrt(VarCorr(fit)$school[1]) * qnorm(ppoints(4000)), "+")))
expect("mixed_logit", A, adjusted_mean_control = risk("00"), risk_ratio = risk("10") / risk("00"), tolerance = 1e-3)

fit <- coxph(Surv(time, event) ~ t + x + strata(site), s); pair <- droplevels(s[s$b == 0, ])
expect("cox", A, log_rank_p = survdiff(Surv(time, event) ~ a + strata(site), pair)$pvalue,
  proportional_hazards_p = cox.zph(fit, terms = FALSE)$table["t10", "p"], events_treatment = sum(s$event[s$t == "10"]))
km <- summary(survfit(Surv(time, event) ~ 1, s[s$t == "10", ], conf.type = "log-log"), times = 4)
expect("cox", "arm = '1 / 0' and time = 4", survival = km$surv, ci_low = km$lower, ci_high = km$upper, at_risk = km$n.risk, table = "survival")
fit <- coxph(Surv(time, event) ~ a + strata(site), pair, ties = "breslow", cluster = school)
expect("cox_clustered", A, log_rank_p = pchisq(fit$rscore, 1, lower.tail = FALSE))

fit <- estimatr::lm_robust(y ~ t + x + site, s, clusters = tutor, se_type = "stata")
expect("by_tutor", A, std_error = fit$std.error["t10"], n_clusters = fit$nclusters)
fit <- estimatr::lm_robust(y ~ t * kind + x + site, s, clusters = tutor, se_type = "stata"); i <- c("t10:kindq", "t10:kindr")
expect("by_tutor", "term = '1 / 0' and subgroup = 'kind: joint'", statistic = drop(coef(fit)[i] %*% solve(vcov(fit)[i, i], coef(fit)[i])) / 2)
cells <- table(pair$a, pair$yes, pair$site); sizes <- apply(cells, c(1, 3), sum); total <- colSums(sizes)
expect("mantel_haenszel", A, risk_ratio = sum(cells[2, 2, ] * sizes[1, ] / total) / sum(cells[1, 2, ] * sizes[2, ] / total))
expect("one_sided", A, p_value = fisher.test(table(pair$a, pair$yes), alternative = "greater")$p.value)
write.csv(rows, "expected.csv", row.names = FALSE)
