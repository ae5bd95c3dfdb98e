// The genes of a forest are the numbers of zones and of fillers, and then each zone's box and tree.
// A tree is written root first. A cut is its axis, and a leaf is 2 more than its number, followed
// by its stance and its claim. Zeros fill the rest. Checkpoints hold this form.
#include "problem/checks.hpp"
#include "slicing/forest.hpp"

namespace qap::slicing {
namespace {

constexpr int kFirstLeafGene = 2;
constexpr int kMostLooseFillers = 8;
constexpr int kMostClaim = 1 << 20;  // so that the sum of all fits an int

std::size_t gene_count(const Problem& problem) {
  return 2 + 4 * kMaxZones + 6 * (problem.movable + kMaxZones + kMostLooseFillers);
}

class GeneReader {
 public:
  explicit GeneReader(const Indices& genes) : genes_(genes) {}

  int next(int most) {
    require(at_ < genes_.size() && 0 <= genes_[at_] && genes_[at_] <= most,
            "these are not the genes of slicing trees");
    return genes_[at_++];
  }

  int tree(Forest& forest) {
    const int gene = next(kFirstLeafGene + forest.leaves() - 1);
    require(++nodes_ <= forest.size(), "the trees have too many nodes");
    if (gene < kFirstLeafGene) {
      require(++cuts_ <= forest.size() - forest.leaves(), "the trees have too many cuts");
      const int first = tree(forest);
      return forest.join(first, tree(forest), gene);
    }
    const Stance stance{{next(kWholeStance), next(kWholeStance)}, next(kWholeStance)};
    leaves_.push_back(gene - kFirstLeafGene);
    require(std::count(leaves_.begin(), leaves_.end(), leaves_.back()) == 1, "a leaf comes twice");
    forest.set_leaf(leaves_.back(), stance, next(kMostClaim));
    return leaves_.back();
  }

  int nodes() const { return nodes_; }

 private:
  const Indices& genes_;
  std::size_t at_ = 0;
  int nodes_ = 0;
  int cuts_ = 0;
  Indices leaves_;
};

}  // namespace

Indices Forest::genes() const {
  Indices genes{static_cast<int>(zones_.size()), leaves_ - problem_->movable};
  for (const Zone& zone : zones_) {
    for (const Point& point : {zone.box.corner, zone.box.sides})
      genes.insert(genes.end(), {static_cast<int>(point[0]), static_cast<int>(point[1])});
  }
  for (std::size_t zone = 0; zone < zones_.size(); ++zone)
    write(nodes_[first_handle_ + zone].children[0], genes);
  genes.resize(gene_count(*problem_));
  return genes;
}

void Forest::write(int node, Indices& genes) const {
  const Node& own = nodes_[node];
  if (node < leaves_) {
    const auto [x, y] = own.stance.shifts;
    genes.insert(genes.end(), {kFirstLeafGene + node, x, y, own.stance.width, own.claim});
    return;
  }
  genes.push_back(own.axis);
  for (const int child : own.children) write(child, genes);
}

Forest Forest::of_genes(const Problem& problem, const Indices& genes) {
  require(genes.size() == gene_count(problem), "the genes are of another problem");
  GeneReader reader(genes);
  const int count = reader.next(kMaxZones);
  const int fillers = reader.next(kMaxZones + kMostLooseFillers);
  require(0 < count && count <= problem.movable + fillers, "each zone needs a leaf");
  std::vector<Zone> zones;
  for (int zone = 0; zone < count; ++zone) {
    const auto number = [&] { return static_cast<double>(reader.next(problem.floor.cells())); };
    zones.push_back(zone_of(problem, {{number(), number()}, {number(), number()}}));
  }
  Forest forest(problem, std::move(zones), fillers);
  for (int zone = 0; zone < count; ++zone) forest.plant(zone, reader.tree(forest));
  require(reader.nodes() == forest.size(), "the trees lack a leaf");
  return forest;
}

}  // namespace qap::slicing
