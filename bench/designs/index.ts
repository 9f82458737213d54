import type { Benchmark } from '../benchmark.js';
import { domains } from './domains.js';
import { hash } from './hash.js';
import { mac } from './mac.js';
import { mesh } from './mesh.js';
import { rv32i } from './rv32i.js';
import { wide } from './wide.js';

export const BENCHMARKS: readonly Benchmark[] = [rv32i, hash, mac, wide, mesh, domains];
