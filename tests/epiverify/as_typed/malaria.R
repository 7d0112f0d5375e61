library(deSolve)

# per capita death rate, which grows with the population
death <- function(N, mu1, mu2) mu1 + mu2 * N

malaria <- function(t, x, parameters) {
  with(as.list(c(x, parameters)), {
    Nh <- Sh + Eh + Ih + Rh
    Nv <- Sv + Ev + Iv
    bites <- sigma_v * sigma_h / (sigma_v * Nv + sigma_h * Nh)
    lambda_h <- bites * beta_hv * Iv
    lambda_v <- bites * (beta_vh * Ih + beta_vh_tilde * Rh)
    fh <- death(Nh, mu_1h, mu_2h)
    fv <- death(Nv, mu_1v, mu_2v)

    dSh <- Lambda_h + psi_h * Nh + rho_h * Rh - lambda_h * Sh - fh * Sh
    dEh <- lambda_h * Sh - (nu_h + fh) * Eh
    dIh <- nu_h * Eh - (gamma_h + fh + delta_h) * Ih
    dRh <- gamma_h * Ih - (rho_h + fh) * Rh
    dSv <- psi_v * Nv - lambda_v * Sv - fv * Sv
    dEv <- lambda_v * Sv - (nu_v + fv) * Ev
    dIv <- nu_v * Ev - fv * Iv

    list(c(dSh, dEh, dIh, dRh, dSv, dEv, dIv))
  })
}

# high transmission; sigma_v is the bifurcation parameter
parameters <- list(
  Lambda_h = 3.285e-2, psi_h = 7.666e-5, psi_v = 0.4,
  beta_vh = 0.8333, beta_hv = 0.02, beta_vh_tilde = 0.08333,
  sigma_v = 0.6, sigma_h = 18, nu_h = 0.08333, nu_v = 0.1,
  gamma_h = 3.704e-3, delta_h = 3.454e-4, rho_h = 0.0146,
  mu_1h = 4.212e-5, mu_2h = 1e-7, mu_1v = 0.1429, mu_2v = 2.279e-4
)
x0 <- c(Sh = 400, Eh = 10, Ih = 30, Rh = 0, Sv = 1000, Ev = 100, Iv = 50)
sol <- ode(x0, seq(0, 3650, by = 5), malaria, parameters)
