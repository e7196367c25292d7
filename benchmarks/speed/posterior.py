"""The posterior's worst cell, in effective draws a second, beside NumPyro's NUTS."""

import time
from collections.abc import Callable
from typing import Any

import numpy as np

from benchmarks.measure import Result
from benchmarks.speed.estimators import industry
from estimation import Portfolio, bayes
from estimation.bayes.mixing import PosteriorSample, diagnosed
from estimation.shares.transitions import jones_model

CHAINS, WARM_UP, DRAWS = 4, 1_000, 1_000
SEEDS = (1, 2, 3)
# Standard errors by which two samplers' means may differ and still be one posterior.
AGREEMENT = 5


def run() -> list[Result]:
    book = industry()
    bayes.fit(book)
    fits = [_timed(lambda seed: bayes.fit(book, seed=seed), seed) for seed in SEEDS]
    ours = np.median([np.nanmin(fit.effective_draws) / seconds for fit, seconds in fits])
    rates = {}
    for name, is_dense in {"diagonal": False, "dense": True}.items():
        nuts = _compiled_nuts(book, is_dense)
        runs = [_timed(nuts, seed) for seed in SEEDS]
        samples = [(diagnosed(cells), seconds) for cells, seconds in runs]
        rates[name] = np.median([run.effective_draws.min() / seconds for run, seconds in samples])
        _require_same_posterior(fits[0][0], samples[0][0])
    best = max(rates, key=rates.__getitem__)
    return [
        Result(
            "Posterior: the worst cell's effective draws a second",
            f"{ours:,.0f}",
            f"NUTS ({best} mass matrix) {rates[best]:,.0f}",
            float(ours / rates[best]),
            "at least",
            10,
        )
    ]


def _timed(work: Callable[[int], Any], seed: int) -> tuple[Any, float]:
    """Processor time, since JAX may use several cores and our sampler uses one."""
    start = time.process_time()
    return work(seed), time.process_time() - start


def _compiled_nuts(book: Portfolio, is_dense: bool) -> Callable[[int], np.ndarray]:
    """From a seed to draws (draw, chain, cell). Compiling is done here, and is not timed."""
    import jax
    import numpyro
    from numpyro import distributions
    from numpyro.infer import MCMC, NUTS

    numpyro.enable_x64()
    data, _ = jones_model(book, growth_adjustment=False)
    opening, closing = data.opening[:, :-1], data.closing[:, :-1]
    rows = opening.shape[1]

    def model() -> None:
        matrix = numpyro.sample("matrix", distributions.Dirichlet(np.ones((rows, rows + 1))))
        flat = distributions.ImproperUniform(distributions.constraints.real, (), (rows,))
        sigma = jax.numpy.exp(numpyro.sample("log_sigma", flat))
        numpyro.sample("shares", distributions.Normal(opening @ matrix[:, :-1], sigma), obs=closing)

    @jax.jit
    def chain(key: jax.Array) -> jax.Array:
        kernel = NUTS(model, dense_mass=is_dense)
        sampler = MCMC(kernel, num_warmup=WARM_UP, num_samples=DRAWS, progress_bar=False)
        sampler.run(key)
        return sampler.get_samples()["matrix"].reshape(DRAWS, -1)

    compiled = chain.lower(jax.random.key(0)).compile()
    return lambda seed: np.stack(
        [compiled(key) for key in jax.random.split(jax.random.key(seed), CHAINS)], axis=1
    )


def _require_same_posterior(ours: bayes.BayesEstimate, theirs: PosteriorSample) -> None:
    free = ours.free.to_numpy()
    gaps = ours.matrix.to_numpy()[free] - theirs.cells.mean(axis=(0, 1))
    precision = 1 / ours.effective_draws.to_numpy()[free] + 1 / theirs.effective_draws
    errors = ours.standard_errors.to_numpy()[free] * np.sqrt(precision)
    if (np.abs(gaps) > AGREEMENT * errors).any():
        raise AssertionError("NUTS and our sampler disagree, so their speeds do not compare.")
