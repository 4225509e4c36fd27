#!/usr/bin/env bash
# Strong scaling on a simulated cluster, with SimGrid's SMPI (Debian: libsimgrid-dev).
#
#   jobs/simulate.sh [OPTION VALUE]...
#
#   --algorithm A1        or snake; or cluster, which runs without sweeps
#   --extent 1024         of a cubic lattice, or L0,L1,L2; for the snake 768,128,128. The cluster
#                         update needs 5 bytes a cube, and the snake 64 or more.
#   --beta 0.76141346     for the snake 0.7518
#   --reach 24            the snake's weight.reach; with 0 it measures the energy
#   --ranks 1,4,16,64,256,1024    for the snake 1,2,8,32: it is cut only along its lines
#   --thermalization 1    iterations before the clock starts
#   --rounds 2            rounds that are timed
#   --takes 12            how often those are played; each stretch costs its shortest timing
#   --output DIR          default runs/simulated; the page is DIR/report/index.html
#
# The ranks run the program's own rounds, one after the other on one core, and their computing is
# timed for real, so keep the machine quiet. Only the network is a model:
# tests/simulated/cluster.xml. After each take it prints the time of a round so far: the first lets
# every hiccup of any rank hold up the others, and the last comes nearest to a machine without any.
# Z2SURF names a program in a build directory.
set -euo pipefail
root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
# shellcheck source=jobs/programs.sh
source "$root/jobs/programs.sh"

algorithm=A1 extent='' beta='' reach='' ranks='' thermalization=1 rounds=2 takes=12
output=runs/simulated
while (($#)); do
  case $1 in
  --algorithm | --extent | --beta | --reach | --ranks | --thermalization | --rounds | --takes | --output)
    [[ -n ${2:-} ]] || refuse "$1 needs a value"
    printf -v "${1#--}" %s "$2"
    shift 2
    ;;
  -h | --help) usage && exit ;;
  *) refuse "there is no option '$1'; see --help" ;;
  esac
done
case $algorithm in
snake) : "${extent:=768,128,128}" "${beta:=0.7518}" "${reach:=24}" "${ranks:=1,2,8,32}" ;;
A1 | cluster)
  [[ -z $reach ]] || refuse "--reach is for the snake"
  : "${extent:=1024}" "${beta:=0.76141346}" "${reach:=0}" "${ranks:=1,4,16,64,256,1024}"
  ;;
*) refuse "--algorithm must be A1, snake or cluster" ;;
esac
IFS=', ' read -ra counts <<<"$ranks"
for count in "${counts[@]}"; do require_count --ranks "$count"; done
IFS=', ' read -ra extents <<<"$extent"
for count in "${extents[@]}"; do require_count --extent "$count"; done
lattice=$(IFS=x && echo "${extents[*]}")
((${#extents[@]} != 1)) || extents+=("${extents[0]}" "${extents[0]}")
((${#extents[@]} == 3)) || refuse "--extent must be one number, or three"
[[ $beta =~ ^[0-9]*\.?[0-9]+$ ]] || refuse "--beta must be a number, not '$beta'"
[[ $reach == 0 ]] || require_count --reach "$reach"
require_count --thermalization "$thermalization"
require_count --rounds "$rounds"
require_count --takes "$takes"
command -v smpicc >/dev/null || refuse "there is no smpicc; install libsimgrid-dev"
find_programs
build=$(dirname "$Z2SURF")
[[ -f $build/build.ninja ]] || refuse "$Z2SURF is not in a build directory"
# The simulated program reads no settings, so the real one judges them.
if [[ $algorithm == snake ]]; then
  limit=''
  [[ $reach == 0 ]] || limit="weight = { reach = $reach; };"
  "$Z2SURF" check /dev/stdin >/dev/null <<END
lattice = { extent = [${extents[0]}, ${extents[1]}, ${extents[2]}]; beta = $beta; };
update = { algorithm = "snake"; }; $limit
run = { iterations = 1; output = "simulated"; };
END
fi
mkdir -p -- "$output/bench"
output=$(cd -- "$output" && pwd)

# The kernels use no MPI, so they come from the ordinary build.
read -ra libraries <<<"$(pkg-config --cflags --libs gsl jansson)"
smpicc -std=gnu11 -O3 -ffp-contract=off -D_GNU_SOURCE -DSMPI_NO_OVERRIDE_MALLOC -I "$root/include" \
  "$root"/src/{base,random,lattice,model,cubes,worm,cluster,bins,surface,snake,measure,chain}/*.c \
  "$root"/src/bench/{benchmark*,whole_sweeps}.c "$build/src/base/version.c" \
  "$root"/tests/simulated/*.c -Wl,--start-group "$build"/src/cubes/kernel/libkernel_*.a -Wl,--end-group \
  "${libraries[@]}" -Wl,-Bsymbolic -o "$output/simulated"

# Plain latency and bandwidth, without SimGrid's factors for Ethernet; binomial trees; and
# 0.1 microseconds of the processor for each send and receive.
model=(--cfg=smpi/host-speed:1Gf --cfg=smpi/privatization:no --cfg=smpi/simulate-computation:no
  --cfg=smpi/lat-factor:0:1 --cfg=smpi/bw-factor:0:1 --cfg=network/crosstraffic:0
  --cfg=smpi/os:0:1e-7:0 --cfg=smpi/ois:0:1e-7:0 --cfg=smpi/or:0:1e-7:0
  --cfg=smpi/reduce:binomial --cfg=smpi/bcast:binomial_tree --cfg=smpi/allreduce:rdb
  --cfg=smpi/barrier:ompi_recursivedoubling --cfg=smpi/iprobe:1e-7 --cfg=smpi/wtime:0
  --cfg=contexts/stack-size:1024 --log=root.thres:warning)

files=()
for count in "${counts[@]}"; do
  echo "$(date +%T) $algorithm on $lattice, $count simulated rank(s)"
  files+=("$output/bench/$algorithm-$lattice-ranks$count.json")
  seq -f node%g 0 $((count - 1)) >"$output/hosts"
  (cd "$output" && smpirun -np "$count" -platform "$root/tests/simulated/cluster.xml" \
    -hostfile hosts "${model[@]}" ./simulated "$algorithm" "${extents[@]}" "$beta" "$reach" \
    "$thermalization" "$rounds" "$takes") >"${files[-1]}"
done
"$Z2SURF_ANALYZE" scaling "${files[@]}" -o "$output/report"
