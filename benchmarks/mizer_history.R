# Print the seconds that mizer takes to run the North Sea's fishing history, set-up left out.
if (!exists("%||%")) `%||%` <- function(a, b) if (is.null(a)) b else a  # R before 4.4
suppressMessages(library(mizer))
folder <- commandArgs(trailingOnly = TRUE)
read <- function(name, ...) read.csv(file.path(folder, name), ...)
species <- transform(read("species.csv"), R_max = 1e10, erepro = 0.1)
diet <- as.matrix(read("../north-sea/NS_interaction.csv", row.names = 1))
model <- newMultispeciesParams(
  species, diet[species$species, species$species], gear_params = read("gears.csv"), info_level = 0
)
effort <- as.matrix(read("effort.csv", row.names = 1))
names(dimnames(effort)) <- c("time", "gear")
run <- function() project(model, effort = effort, dt = 0.1, progress_bar = FALSE)
cat(min(replicate(2, system.time(run())[["elapsed"]])))
