# Run the North Sea in mizer once for each line of input: cells, step, and 1 for second order.
# Print the processor's seconds, set-up left out, then each species' last biomass.
if (!exists("%||%")) `%||%` <- function(a, b) if (is.null(a)) b else a  # R before 4.4
suppressMessages(library(mizer))
arguments <- commandArgs(trailingOnly = TRUE)
species <- read.csv(file.path(arguments[1], "NS_species_params.csv"))
diet <- as.matrix(read.csv(file.path(arguments[1], "NS_interaction.csv"), row.names = 1))
years <- as.numeric(arguments[2])
settings <- read.table(file("stdin"), col.names = c("cells", "dt", "second"))
for (row in split(settings, seq_len(nrow(settings)))) {
  model <- newMultispeciesParams(
    species, diet, no_w = row$cells, second_order_w = row$second == 1, info_level = 0
  )
  method <- if (row$second == 1) "tr_bdf2" else "euler"
  invisible(project(model, t_max = 1, dt = 0.5, method = method, progress_bar = FALSE))
  spent <- system.time(run <- project(
    model, effort = 0.5, t_max = years, dt = row$dt, method = method, progress_bar = FALSE
  ))
  last <- tail(getBiomass(run), 1)
  cat(spent[["user.self"]] + spent[["sys.self"]], format(last, digits = 12), "\n")
}
