#!/usr/bin/env bash
# Fuzzes each target (or those named) under AddressSanitizer. Needs nightly Rust and cargo-fuzz.
#   run.sh [SECONDS [TARGET...]]
set -euo pipefail
cd "$(dirname "$0")"
# Recording a stack for each allocation would halve the number of runs.
export ASAN_OPTIONS=malloc_context_size=0
seconds=${1:-600}
shift || true
[ $# -gt 0 ] || set -- bgzf vcf bcf bgen plink gff gtf fastq fasta request write

for target in "$@"; do
  mkdir -p "corpus/$target"
  case $target in
    vcf) seeds=(../../test-data/variants.vcf seeds/cohort.vcf) ;;
    bcf | bgen | plink) seeds=(seeds/*."$target") ;;
    gff) seeds=(../../test-data/genes.gff3) ;;
    gtf) seeds=(../../test-data/genes.gtf) ;;
    fastq) seeds=(../../test-data/reads.fastq) ;;
    request) seeds=(seeds/request-*.jsonl) ;;
    *) seeds=(../../test-data/reference.fasta) ;;
  esac
  cp "${seeds[@]}" "corpus/$target/"
  cargo +nightly fuzz run --fuzz-dir . --codegen-units 16 "$target" -- -max_total_time="$seconds" -max_len=2000 -timeout=30 \
    -print_funcs=0 -entropic=0
done
