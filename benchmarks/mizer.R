# Print the seconds that mizer takes for 2,000 steps, set-up left out: the best of three.
# With no argument the model has the size of `unfished`; with a folder, it is the North Sea.
if (!exists("%||%")) `%||%` <- function(a, b) if (is.null(a)) b else a  # R before 4.4
suppressMessages(library(mizer))
folder <- commandArgs(trailingOnly = TRUE)
if (length(folder)) {
  species <- read.csv(file.path(folder, "NS_species_params.csv"))
  diet <- read.csv(file.path(folder, "NS_interaction.csv"), row.names = 1)
  model <- newMultispeciesParams(species, as.matrix(diet), info_level = 0)
} else {
  w_inf <- exp(seq(log(4), log(1e5), length.out = 9))
  species <- data.frame(species = letters[1:9], w_inf, beta = 408, sigma = 1.3, R_max = 1e12 / w_inf)
  # This resource gives mizer 324 cells in all, a length at which its FFT is quick.
  model <- newMultispeciesParams(species, no_w = 202, min_w_pp = 1.1e-8, info_level = 0)
}
run <- function() project(model, effort = 0.5, t_max = 200, dt = 0.1, progress_bar = FALSE)
cat(min(replicate(3, system.time(run())[["elapsed"]])))
