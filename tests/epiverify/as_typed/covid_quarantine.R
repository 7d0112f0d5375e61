## COVID-19 with quarantine, isolation and vaccination
library(deSolve)

covid <- function(t, state, parms) {
  with(as.list(c(state, parms)), {
    N <- S + V + E + Q + Ia + Is + H + R
    lambda <- beta * (Is + eta_a * Ia + eta_h * H) / N   # force of infection

    dS  <- Pi + omega * V + psi * R - lambda * S - (xi + mu) * S
    dV  <- xi * S - (1 - eps) * lambda * V - (omega + mu) * V
    dE  <- lambda * (S + (1 - eps) * V) - (sigma + q + mu) * E
    dQ  <- q * E - (alpha + mu) * Q
    dIa <- r * sigma * E - (gamma_a + mu) * Ia
    dIs <- (1 - r) * sigma * E - (phi + gamma_s + delta_s + mu) * Is
    dH  <- alpha * Q + phi * Is - (gamma_h + delta_h + mu) * H
    dR  <- gamma_a * Ia + gamma_s * Is + gamma_h * H - (psi + mu) * R

    list(c(dS, dV, dE, dQ, dIa, dIs, dH, dR), incidence = lambda * S)
  })
}

parms <- c(Pi = 11400, mu = 1 / (79 * 365), omega = 1 / 270, psi = 1 / 180,
           xi = 0.01, eps = 0.8, beta = 0.6, eta_a = 0.7, eta_h = 0.1,
           sigma = 1 / 5, q = 0.05, alpha = 0.2, r = 0.4,
           gamma_a = 0.14, gamma_s = 0.1, gamma_h = 0.08, phi = 0.05,
           delta_s = 0.002, delta_h = 0.005)
init <- c(S = 328e6, V = 0, E = 500, Q = 0, Ia = 100, Is = 100, H = 0, R = 0)

out <- as.data.frame(ode(y = init, times = seq(0, 730, by = 1), func = covid, parms = parms))
plot(out$time, out$H, type = "l", xlab = "Days", ylab = "In hospital")
