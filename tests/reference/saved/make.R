# Writes invented models, each with the biomass that mizer gives it at an effort of 0.3.
# The files come from mizer 2.0, 2.5 (with mizerStarvation) and 3.2 (with mizerMR).
suppressMessages(library(mizer))
version <- packageVersion("mizer")
old <- version < "2.1"
new <- version >= "3"

fish <- data.frame(
  species = c("Glint", "Dusker", "Maw"), w_inf = c(45, 900, 12000), w_mat = c(12, 140, 1500),
  k_vb = c(0.7, 0.35, 0.2), beta = c(4000, 150, 80), sigma = c(1.5, 1.4, 1.3),
  R_max = c(3e11, 6e10, 4e9), stringsAsFactors = FALSE
)
if (!old && !new) names(fish)[2] <- "w_max"
theta <- matrix(c(0.7, 0.5, 0.9, 0.2, 0.8, 0.6, 0.1, 0.3, 1), 3, dimnames = rep(list(fish$species), 2))
web <- function(..., with = list()) {
  fish[names(with)] <- with
  newMultispeciesParams(fish, interaction = theta, no_w = 40, min_w_pp = 1e-11, ...)
}
wavy <- function(x) x * (1 + 0.3 * sin(seq_along(x) / 7))
keep <- function(name, params, ...) {
  name <- paste0(name, "-", version[, 1:2])
  tryCatch({
    params <- suppressMessages(suppressWarnings(params))
    saveRDS(params, paste0(name, ".rds"), ...)
    sim <- suppressWarnings(project(params, effort = 0.3, t_max = 10, progress_bar = FALSE))
    biomass <- apply(sim@n[c(1, 2, 11), , ], 1, function(n) toString(signif(n %*% (params@w * params@dw), 10)))
    writeLines(sprintf('{"time": [0, 1, 10], "biomass": [[%s]]}', paste(biomass, collapse = "], [")), paste0(name, ".json"))
  }, error = function(e) message(name, ": ", conditionMessage(e)))
}

keep("plain", web(), compress = "xz", ascii = old)
keep("by-hand", {
  p <- web(with = list(w_min = c(1e-3, 0.02, 0.5), interaction_resource = c(1, 0.7, 0.4)))
  for (name in c("search_vol", "intake_max", "metab", "mu_b", "rr_pp", "cc_pp", "initial_n_pp")) {
    slot(p, name)[] <- wavy(slot(p, name))
  }
  p@psi[] <- p@psi^1.5
  p@maturity[] <- p@maturity^2
  p@selectivity[] <- p@selectivity * seq(0.2, 1, length.out = length(p@selectivity))
  p
}, compress = "bzip2")
keep("full-kernel", {
  p <- web()
  setPredKernel(p, pred_kernel = wavy(if (new) pred_kernel(p) else getPredKernel(p)))
}, compress = "xz")
keep("gears-ricker", {
  gears <- data.frame(
    gear = c("Net", "Net", "Long line"), species = c("Glint", "Maw", "Maw"),
    sel_func = c("sigmoid_length", "own_hump", "knife_edge"), l25 = c(8, NA, NA), l50 = c(10, NA, NA),
    knife_edge_size = c(NA, NA, 900), peak = c(NA, 300, NA), catchability = c(0.5, 1.5, 2),
    stringsAsFactors = FALSE
  )
  own_hump <<- function(w, peak, ...) exp(-log(w / peak)^2)
  web(gear_params = gears, RDD = "RickerRDD", with = list(ricker_b = 0.02 / fish$R_max, a = 0.01, b = 3))
}, compress = "xz")
keep("own-kernel", {
  tent_pred_kernel <<- function(ppmr, beta) pmax(1 - abs(log(ppmr / beta)) / 4, 0)
  web(with = list(pred_kernel_type = c("tent", "box", "lognormal"), ppmr_min = 20, ppmr_max = 3000, gamma = 4e-11))
}, compress = "xz")
if (!old) {
  keep("logistic-unsated", {
    p <- web(with = list(h = c(Inf, 30, Inf), gamma = 2e-11, ks = 2))
    p@resource_dynamics <- "resource_logistic"
    ext_encounter(p) <- outer(c(0, 3, 1), wavy(p@w^0.7))
    p
  }, compress = "xz")
}
if (!old && !new) {
  keep("starving", {
    library(mizerStarvation)
    p <- web()
    p@metab[] <- p@metab * (1 + 3 * (p@metab > 150))
    setStarvation(p, c(10, 5, 2))
  }, compress = "xz")
}
if (new) {
  keep("wide", newMultispeciesParams(transform(fish, sigma = 3), no_w = 50, min_w_pp = 1e-7), compress = "xz")
  keep("trait", {
    p <- newTraitParams(no_sp = 4, egg_size_scaling = TRUE)
    p@mu_b[, 30:50] <- -0.2
    p
  }, compress = "xz")
  keep("scale-free", newTraitParams(no_sp = 4, perfect_scaling = TRUE), compress = "xz")
  keep("stalled-resource", {
    p <- web()
    p@resource_dynamics <- "resource_logistic"
    p@rr_pp[p@w_full > 0.1] <- 0
    p@initial_n_pp[] <- wavy(p@initial_n_pp)
    p
  }, compress = "xz")
  # A run that did not begin at its model's state, with a step and efforts of its own.
  p <- suppressMessages(web())
  history <- array(c(0.1, 0.9, 0.4, 0.4), c(4, 1), list(time = 1990:1993, gear = "knife_edge_gear"))
  sim <- project(project(p, t_max = 2, progress_bar = FALSE), t_max = 1, append = FALSE, progress_bar = FALSE)
  sim <- project(setInitialValues(p, sim), effort = history, dt = 0.25, progress_bar = FALSE)
  sim@params <- p
  save(sim, file = "history.rda", compress = "xz")
  writeLines(sprintf("[%s]", toString(signif(finalN(sim) %*% (p@w * p@dw), 10))), "history.json")
  overgrown <- function(...) {
    p <- web(...)
    p@species_params$w_max[2] <- 920
    p@psi[1, ] <- 0.9 * p@psi[1, ]
    p@initial_n[2, ] <- p@initial_n[2, ] + 10 * (p@w > 1200)
    p
  }
  keep("overgrown", overgrown(), compress = "xz")
  keep("overgrown-diffusing", overgrown(with = list(D_ext = 0.1)), compress = "xz")
  keep("mixture-diffusing", {
    parts <- list(kernel_p = list(c(1, 2), 1, c(0.3, 0.7)), kernel_mean = list(c(5, 9), 5, c(3, 6)), kernel_sd = list(c(1, 1.5), 1.4, c(0.8, 1.2)))
    p <- web(with = c(parts, list(pred_kernel_type = "gaussian_mixture", D_ext = c(0, 0.5, 2), E_ext = c(1, 0, 2))))
    use_predation_diffusion(p) <- TRUE
    p
  }, compress = "xz")
  keep("three-resources", {
    library(mizerMR)
    pools <- data.frame(
      resource = c("plankton", "benthos", "algae"), kappa = c(7e10, 4e10, 1e9), lambda = c(2.05, 1.9, 2),
      r_pp = c(10, 6, 1), w_min = c(NA, 1e-3, 1e-5), w_max = c(1, 30, 0.1),
      dynamics = paste0("resource_", c("semichemostat", "logistic", "constant"))
    )
    p <- setMultipleResources(web(), pools)
    p@other_params$MR$interaction[] <- c(1, 0.6, 0.3, 0, 0.4, 1, 0.5, 0, 0.2)
    p@other_params$MR$capacity[] <- wavy(p@other_params$MR$capacity)
    p
  }, compress = "xz")
  # A workspace as users leave it: a simulation, a list of models, a compiled function and a model that needs R.
  p <- suppressMessages(web())
  own_mortality <- compiler::cmpfun(function(params, n, ...) 0 * n + if (TRUE) 0.1 else stop("never"))
  needy <- suppressMessages(setComponent(
    setRateFunction(p, "Mort", "own_mortality"), "carrion", 1, "own_mortality", encounter_fun = "own_mortality"
  ))
  sim <- project(p, t_max = 1, progress_bar = FALSE)
  tries <- list(first = p)
  notes <- list(1:1e6, as.character(1:3), factor(c("a", NA)), quote(a + b), y ~ x, new.env(), sum, as.raw(1:3))
  save(sim, tries, needy, own_mortality, notes, file = "workspace.RData", compress = "xz")
}
