# Simulates answers.csv and writes expected.json. Run in this folder: Rscript reference.R
set.seed(4); n <- 400
f <- rnorm(n); g <- 0.2 * f + rnorm(n); h <- rnorm(n)
likert <- function(trait, loading) findInterval(loading * trait + sqrt(1 - loading^2) * rnorm(n), c(-1, 0, 1)) + 1
binary <- function(a, b) rbinom(n, 1, plogis(a * (h - b)))
d <- data.frame(
  id = sprintf("%03d", 1:n),
  a1 = likert(f, .85), a2 = likert(f, .8), a3 = likert(f, .7), a4 = likert(f, .75), a5 = likert(f, .7),
  b1 = likert(g, .8), b2 = likert(g, .75), b3 = likert(g, .7), b4 = likert(g, .75),
  weak = likert(f, .1), opposed = likert(f, -.7),
  q1 = binary(1.5, -1), q2 = binary(1, 0), q3 = binary(2, .5), q4 = binary(1.2, 1), q5 = binary(1.4, 0),
  flat = binary(0, 0), backward = binary(-1.2, 0)
)
for (item in c("a2", "q1", "q4")) d[sample(n, 25), item] <- NA
write.csv(d, "answers.csv", row.names = FALSE, na = "", quote = FALSE)

ipf <- function(items, k) {
  x <- na.omit(d[items])
  L <- unclass(psych::fa(cor(x), k, fm = "pa", rotate = "none", min.err = 1e-13, max.iter = 9000)$loadings)
  if (k > 1) L <- unclass(GPArotation::Varimax(L, normalize = FALSE, eps = 1e-7, maxit = 9000)$loadings)
  L <- L[, order(-colSums(L^2)), drop = FALSE]; L <- t(t(L) * sign(colSums(L)))
  reduced <- cor(x); diag(reduced) <- psych::smc(cor(x))
  z <- scale(d[items], colMeans(x), apply(x, 2, sd))
  score <- function(i) { o <- !is.na(z[i, ]); drop(z[i, o] %*% solve(cor(x)[o, o], L[o, , drop = FALSE])) }
  partial <- which(is.na(d$a2))[1]
  list(loadings = unname(L), eigenvalues = eigen(reduced)$values, first = I(score(1)), partial_row = partial, partial = I(score(partial)))
}

Y <- as.matrix(d[paste0("q", 1:5)]); nodes <- seq(-9, 9, 0.05); prior <- dnorm(nodes) / sum(dnorm(nodes))
joint <- function(v) sapply(seq_along(nodes), function(q)
  prior[q] * exp(colSums(dbinom(t(Y), 1, plogis(v[1:5] * (nodes[q] - v[6:10])), log = TRUE), na.rm = TRUE)))
loss <- function(v) -sum(log(rowSums(joint(v))))
v <- nlminb(rep(1:0, each = 5), loss, control = list(rel.tol = 1e-13))$par
J <- joint(v)
irt <- list(estimates = v, errors = sqrt(diag(solve(optimHess(v, loss)))), log_likelihood = -loss(v),
            scores = head(drop(J %*% nodes) / rowSums(J), 30))

x <- na.omit(d[c(paste0("a", 1:5), "opposed")]); a <- suppressWarnings(psych::alpha(x, warnings = FALSE))
reliability <- list(n = nrow(x), alpha = a$total$raw_alpha, standardised = a$total$std.alpha,
                    item_rest = a$item.stats$r.drop, without = a$alpha.drop$raw_alpha, eigenvalues = eigen(cor(x))$values)

jsonlite::write_json(list(one = ipf(paste0("a", 1:5), 1), two = ipf(c(paste0("a", 1:5), paste0("b", 1:4)), 2), irt = irt,
                          reliability = reliability), "expected.json", digits = 10, auto_unbox = TRUE, pretty = TRUE)
