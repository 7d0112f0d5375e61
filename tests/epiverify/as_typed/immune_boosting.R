library(deSolve)

sirwjs <- function(t, y, p) {
  S <- y["S"]
  I <- y["I"]
  R <- y["R"]
  W <- y["W"]
  J <- y["J"]

  beta <- p["beta"]; gamma <- p["gamma"]; rho <- p["rho"]; mu <- p["mu"]
  kappa <- p["kappa"]; alpha <- p["alpha"]; nu <- p["nu"]; xi <- p["xi"]
  omega <- alpha / (alpha - 1)

  infection <- beta * (I + xi * J) * S
  boosting  <- nu * beta * (I + xi * J) * W

  dS.dt <- -infection + omega * kappa * W + mu * (1 - S)
  dI.dt <- infection - (gamma + mu) * I
  dR.dt <- gamma * I - alpha * kappa * R + rho * J - mu * R
  dW.dt <- alpha * kappa * R - omega * kappa * W - boosting - mu * W
  dJ.dt <- boosting - (rho + mu) * J

  return(list(c(dS.dt, dI.dt, dR.dt, dW.dt, dJ.dt)))
}

p <- c(beta = 260, gamma = 17, rho = 17, mu = 1/80, kappa = 0.1, alpha = 2, nu = 4, xi = 1e-5)
y <- c(S = 0.06, I = 0.01, R = 0.93, W = 0, J = 0)
out <- ode(y, times = seq(0, 200, length.out = 5000), func = sirwjs, parms = p, method = "lsoda")
