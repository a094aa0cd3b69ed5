"""The paper's support points: K-means centroids of many sampled days, with the clusters' shares as
probabilities.
"""

import warnings
from collections.abc import Callable, Iterator

import numpy as np
from sklearn.cluster import KMeans, MiniBatchKMeans
from sklearn.exceptions import ConvergenceWarning
from threadpoolctl import threadpool_limits

from dayweave.uncertainty.components import Floats

_VALUES_AT_ONCE = 8_000_000


def cluster(
    samples: Callable[[], Iterator[Floats]], count: int, seed: int
) -> tuple[Floats, Floats]:
    """Centroids and their shares.

    `samples` gives the same days, in batches, each time that it is called. Samples too many to hold
    are streamed twice: to refine the centres, then to take each cluster's mean and share.
    """
    batches = samples()
    held = []
    for batch in batches:
        held.append(batch.reshape(len(batch), -1).astype(np.float32))
        if sum(each.size for each in held) > _VALUES_AT_ONCE and sum(map(len, held)) >= 2 * count:
            break
    shape = batch.shape[1:]
    first = np.concatenate(held)
    del held
    # One thread, because the order of a parallel sum would make the result depend on the machine.
    with threadpool_limits(1), warnings.catch_warnings():
        warnings.simplefilter("ignore", ConvergenceWarning)
        model = KMeans(count, n_init=1, random_state=seed, max_iter=100).fit(first)
        stream = None
        for batch in batches:
            if stream is None:
                stream = MiniBatchKMeans(
                    count, init=model.cluster_centers_, n_init=1, random_state=seed
                ).partial_fit(first)
            stream.partial_fit(batch.reshape(len(batch), -1).astype(np.float32))
        sums = np.zeros((count, first.shape[1]))
        sizes = np.zeros(count)
        for days in samples() if stream else [first]:
            flat = days.reshape(len(days), -1).astype(np.float32)
            nearest = stream.predict(flat) if stream else model.labels_
            member = (nearest[:, None] == np.arange(count)).astype(np.float32)
            sums = sums + member.T @ flat
            sizes = sizes + member.sum(axis=0)
    used = sizes > 0
    return (sums[used] / sizes[used, None]).reshape(-1, *shape), sizes[used] / sizes.sum()
