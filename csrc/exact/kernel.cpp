// Compiled once for each instruction set.
#include "exact/kernel.hpp"

#include <cstring>
#include <limits>

#include "exact/tuning.hpp"
#include "search/target.hpp"

QAP_BEGIN_TARGET
#include "exact/certificate.hpp"
#include "exact/smoothing.hpp"

namespace qap::exact::QAP_TARGET {
namespace {

void smooth(const Problem& problem, Node& node, Workspace& space, double temperature, int passes,
            const StopFlag& stop) {
  Smoother(problem, node, space, temperature).run(passes, stop);
}

void certify(const Problem& problem, const Node& node, Workspace& space, Cost* taken,
             const StopFlag& stop) {
  Certifier(problem, node, space).certify(taken, stop);
}

void look_ahead(const Problem& problem, const Node& node, Workspace& space, Cost* rises,
                const StopFlag& stop) {
  Certifier(problem, node, space).look_ahead(rises, stop);
}

}  // namespace

extern const Kernel kKernel;
const Kernel kKernel{smooth, certify, look_ahead};

}  // namespace qap::exact::QAP_TARGET
QAP_END_TARGET
