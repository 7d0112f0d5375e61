# Dengue, hosts and mosquitoes, with an imperfect vaccine
require(deSolve)

dengue.model <- function(t, y, pars) {
  Sh <- y[1]; P <- y[2]; Eh <- y[3]; Ih <- y[4]; Rh <- y[5]
  Sv <- y[6]; Ev <- y[7]; Iv <- y[8]
  with(as.list(pars), {
    Nh <- Sh + P + Eh + Ih + Rh
    foi.h <- C * (eta.v * Ev + Iv) / Nh
    foi.v <- C * (eta.h * Eh + Ih) / Nh
    # humans
    dSh <- Pi.h + omega * P - foi.h * Sh - (xi + mu.h) * Sh
    dP  <- xi * Sh - (1 - eps) * foi.h * P - (omega + mu.h) * P
    dEh <- foi.h * (Sh + (1 - eps) * P) - (sigma.h + mu.h) * Eh
    dIh <- sigma.h * Eh - (tau + mu.h + delta.h) * Ih
    dRh <- tau * Ih - mu.h * Rh
    # mosquitoes
    dSv <- Pi.v - foi.v * Sv - mu.v * Sv
    dEv <- foi.v * Sv - (sigma.v + mu.v) * Ev
    dIv <- sigma.v * Ev - (mu.v + delta.v) * Iv
    res <- c(dSh, dP, dEh, dIh, dRh, dSv, dEv, dIv)
    list(res)
  })
}

pars <- c(Pi.h = 10, Pi.v = 30, mu.h = 0.0195, mu.v = 0.06, C = 0.42,
          eta.h = 0.99, eta.v = 0.98, sigma.h = 0.53, sigma.v = 0.2, tau = 0.14,
          delta.h = 0.99, delta.v = 0.0057, xi = 0.05, omega = 0.02, eps = 0.6)
y0 <- c(500, 0, 10, 5, 0, 480, 10, 10)
out <- lsoda(y0, seq(0, 500, 0.5), dengue.model, pars)
