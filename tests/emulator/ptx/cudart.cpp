#include "emulator/ptx/cudart.hpp"

#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <sstream>

#include "emulator/ptx/module.hpp"
#include "emulator/runtime.hpp"

namespace emulator::ptx {
namespace {

// What nvcc's own start-up code has told the runtime, by the addresses that the host uses.
struct Registry {
  std::map<const void*, std::string> kernels;
  std::map<const void*, std::size_t> symbol_bytes;
};

Registry& registry() {
  static Registry instance;
  return instance;
}

std::string variable(const char* name, const std::string& otherwise) {
  const char* value = std::getenv(name);
  return value != nullptr && *value != '\0' ? value : otherwise;
}

struct Files {
  Module kernels;
  std::map<std::string, std::string> path_of;  // each kernel
  std::string fault;                           // why they could not be read
};

// By architecture, each file's path and text.
std::multimap<int, std::pair<std::string, std::string>> ptx_in(const std::string& folder) {
  constexpr std::string_view kTarget = ".target sm_";
  std::multimap<int, std::pair<std::string, std::string>> found;
  for (const auto& entry : std::filesystem::recursive_directory_iterator(folder)) {
    if (entry.path().extension() != ".ptx") continue;
    std::ostringstream stream;
    stream << std::ifstream(entry.path()).rdbuf();
    const std::string text = stream.str();
    found.emplace(std::stoi(text.substr(text.find(kTarget) + kTarget.size(), 4)),
                  std::pair(entry.path().string(), text));
  }
  return found;
}

Files read_files() {
  Files files;
  std::string reading = variable("QAPCUDA_EMULATED_PTX", QAP_PTX_FOLDER);
  try {
    const auto all = ptx_in(reading);
    const int oldest = all.empty() ? 0 : all.begin()->first;
    const std::string wanted = variable("QAPCUDA_EMULATED_ARCH", std::to_string(oldest));
    for (const auto& [architecture, file] : all) {
      if (std::to_string(architecture) != wanted) continue;
      reading = file.first;
      for (auto& [name, kernel] : read_module(file.second)) {
        files.kernels[name] = std::move(kernel);
        files.path_of[name] = reading;
      }
    }
    if (files.kernels.empty()) throw Fault("there is no PTX for architecture " + wanted);
  } catch (const std::exception& error) {
    files = {{}, {}, error.what() + (" in " + reading)};
  }
  return files;
}

cudaError_t launch(const void* function, const void* argument, unsigned blocks, unsigned threads,
                   std::size_t shared_bytes, cudaStream_t stream) {
  static const Files files = read_files();
  const std::string& name = registry().kernels.at(function);
  const auto found = files.kernels.find(name);
  if (found == files.kernels.end()) {
    const auto fail = [&](const Launch&, const Machine&) {
      return files.fault.empty() ? "the PTX has no kernel " + name : files.fault;
    };
    return enqueue({function, kMaxThreads, fail}, {}, blocks, threads, shared_bytes, stream);
  }
  const Kernel& kernel = found->second;
  const auto run = [&](const Launch& launch, const Machine& machine) -> std::string {
    try {
      run_grid(kernel, launch, machine.order, profiles()[name]);
      return {};
    } catch (const Fault& fault) {
      return fault.what() + (" in " + files.path_of.at(name));
    }
  };
  return enqueue({function, kernel.most_threads, run},
                 {static_cast<const char*>(argument), kernel.argument_bytes}, blocks, threads,
                 shared_bytes, stream);
}

}  // namespace

std::map<std::string, Profile>& profiles() {
  static std::map<std::string, Profile> instance;
  return instance;
}

}  // namespace emulator::ptx

using emulator::ptx::registry;

extern "C" {

void** __cudaRegisterFatBinary(void* binary) { return static_cast<void**>(binary); }
void __cudaRegisterFatBinaryEnd(void** /*handle*/) {}
void __cudaUnregisterFatBinary(void** /*handle*/) {}

// Both have further arguments, which are of no use here.
void __cudaRegisterFunction(void** /*handle*/, const char* function, char* /*same*/,
                            const char* name) {
  registry().kernels[function] = name;
  emulator::ptx::profiles()[name] = {};
}

void __cudaRegisterVar(void** /*handle*/, char* symbol, char* /*address*/, const char* /*name*/,
                       int /*is_external*/, std::size_t bytes) {
  registry().symbol_bytes[symbol] = bytes;
}

}  // extern "C"

cudaError_t cudaLaunchKernel(const void* function, dim3 grid, dim3 block, void** arguments,
                             std::size_t shared_bytes, cudaStream_t stream) {
  if (grid.y * grid.z * block.y * block.z != 1) return cudaErrorInvalidConfiguration;
  return emulator::ptx::launch(function, arguments[0], grid.x, block.x, shared_bytes, stream);
}

cudaError_t cudaFuncSetAttribute(const void* function, cudaFuncAttribute attribute, int value) {
  if (attribute != cudaFuncAttributeMaxDynamicSharedMemorySize) return cudaErrorInvalidValue;
  return emulator::allow_shared(function, value);
}

cudaError_t cudaOccupancyMaxActiveBlocksPerMultiprocessorWithFlags(int* blocks,
                                                                   const void* /*function*/,
                                                                   int threads,
                                                                   std::size_t shared_bytes,
                                                                   unsigned /*flags*/) {
  return emulator::resident_blocks(blocks, threads, shared_bytes);
}

cudaError_t cudaMemcpyToSymbolAsync(const void* symbol, const void* from, std::size_t bytes,
                                    std::size_t offset, cudaMemcpyKind kind, cudaStream_t stream) {
  return emulator::copy_to_symbol(const_cast<void*>(symbol), registry().symbol_bytes.at(symbol),
                                  from, bytes, offset, kind, stream);
}
