"""Principal component pursuit by the inexact augmented Lagrange multiplier method (Lin, Chen and Ma, 2010).

Usage: pcp.py MATRIX.npy TRUTH.npy full|partial. Prints one JSON object.
"""
import json
import sys
import time

import numpy as np

from memory import peak_megabytes


def full_svd(matrix, _count, _random):
    return np.linalg.svd(matrix, full_matrices=False)


def partial_svd(matrix, count, random):
    """The leading singular triplets by randomised subspace iteration."""
    span = matrix @ random.standard_normal((matrix.shape[1], count + 10))
    for _ in range(2):
        span = matrix @ (matrix.T @ np.linalg.qr(span)[0])
    span = np.linalg.qr(span)[0]
    left, values, right = np.linalg.svd(span.T @ matrix, full_matrices=False)
    return span @ left, values, right


def pursue(data, svd):
    random = np.random.default_rng(0)
    penalty = 1 / np.sqrt(max(data.shape))
    largest = partial_svd(data, 1, random)[1][0]
    dual = data / max(largest, np.abs(data).max() / penalty)
    weight = 1.25 / largest
    low_rank = np.zeros_like(data)
    size = np.linalg.norm(data)
    rank = 0
    for _ in range(200):
        target = data + dual / weight
        residual = target - low_rank
        sparse = residual - np.clip(residual, -penalty / weight, penalty / weight)
        left, values, right = svd(target - sparse, rank + 10, random)
        rank = int((values > 1 / weight).sum())
        low_rank = (left[:, :rank] * (values[:rank] - 1 / weight)) @ right[:rank]
        gap = data - low_rank - sparse
        if np.linalg.norm(gap) < 1e-7 * size:
            break
        dual += weight * gap
        weight *= 1.5
    return low_rank, rank


def blas_kernel():
    try:
        from threadpoolctl import threadpool_info
    except ImportError:
        return "unknown (install python3-threadpoolctl)"
    return ", ".join(f"{i['internal_api']} {i['version']} {i.get('architecture')}" for i in threadpool_info())


def main():
    data = np.load(sys.argv[1]).astype(np.float64)
    started = time.perf_counter()
    low_rank, rank = pursue(data, full_svd if sys.argv[3] == "full" else partial_svd)
    seconds = time.perf_counter() - started
    megabytes = peak_megabytes()
    truth = np.load(sys.argv[2])
    error = np.linalg.norm(low_rank - truth) / np.linalg.norm(truth)
    print(json.dumps({"seconds": seconds, "megabytes": megabytes, "rank": rank, "error": error, "blas": blas_kernel()}))


main()
