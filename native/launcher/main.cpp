// pacsim-host: takes Pin's command line and runs the program on QEMU, with the tool loaded.
//
//   pacsim-host [-exec PATH] -t TOOL [KNOB VALUE]... -- PROGRAM [ARGUMENT]...
//
// With -exec, PATH is run and PROGRAM is only its name, as after execve.
#include <elf.h>
#include <unistd.h>

#include <algorithm>
#include <cstdlib>
#include <cstring>
#include <filesystem>
#include <fstream>
#include <sstream>
#include <string>
#include <vector>

#include "../host/failure.h"

namespace {

using host::fail;
using Words = std::vector<std::string>;
namespace fs = std::filesystem;

bool isExecutable(const std::string& path) {
  std::error_code ignored;
  return fs::is_regular_file(path, ignored) && access(path.c_str(), X_OK) == 0;
}

std::string searchPath(const std::string& name, const std::string& path) {
  std::istringstream directories(path);
  for (std::string directory; std::getline(directories, directory, ':');) {
    const fs::path candidate = fs::path(directory.empty() ? "." : directory) / name;
    if (isExecutable(candidate)) {
      return candidate;
    }
  }
  return "";
}

std::string variable(const char* name, const char* fallback) {
  const char* value = std::getenv(name);
  return value == nullptr ? fallback : value;
}

std::string findProgram(const std::string& name) {
  if (name.find('/') != std::string::npos) {
    return name;
  }
  std::string found = searchPath(name, variable("PATH", "/usr/bin:/bin"));
  if (found.empty()) {
    fail("cannot run " + name + ": no such program on PATH");
  }
  return found;
}

std::string readStart(const std::string& path) {
  constexpr std::size_t kEnoughForHeaders = 4096;
  std::string start(kEnoughForHeaders, '\0');
  std::ifstream file(path, std::ios::binary);
  file.read(start.data(), static_cast<std::streamsize>(start.size()));
  start.resize(static_cast<std::size_t>(file.gcount()));
  return start;
}

// Puts a script's interpreter in front of it, as the kernel does.
void useInterpreter(const std::string& start, std::string& program, Words& arguments) {
  std::istringstream line(start.substr(2, start.find('\n') - 2));
  std::string option;
  arguments.front() = program;
  line >> program >> std::ws;
  if (std::getline(line, option)) {
    arguments.insert(arguments.begin(), option.substr(0, option.find_last_not_of(" \t") + 1));
  }
  arguments.insert(arguments.begin(), program);
}

// Follows scripts to the x86-64 executable that runs them.
void resolveExecutable(std::string& program, Words& arguments) {
  constexpr int kMaxInterpreters = 5;
  for (int depth = 0; depth < kMaxInterpreters; depth++) {
    if (!isExecutable(program)) {
      const bool exists = access(program.c_str(), F_OK) == 0;
      fail("cannot run " + program + (exists ? ": not an executable file" : ": no such file"));
    }
    const std::string start = readStart(program);
    if (start.rfind("#!", 0) == 0) {
      useInterpreter(start, program, arguments);
      continue;
    }
    Elf64_Ehdr header{};
    std::memcpy(&header, start.data(), std::min(start.size(), sizeof header));
    if (std::memcmp(header.e_ident, ELFMAG, SELFMAG) != 0) {
      fail("cannot run " + program +
           ": neither an ELF executable nor a script that starts with #!");
    }
    if (header.e_ident[EI_CLASS] != ELFCLASS64 || header.e_machine != EM_X86_64) {
      fail("cannot run " + program + ": it is " +
           (header.e_machine == EM_386 ? "a 32-bit program" : "built for another architecture") +
           "; rebuild it for x86-64");
    }
    return;
  }
  fail("cannot run " + program + ": too many levels of interpreters");
}

// A static QEMU cannot load a plugin, and names no dynamic loader.
std::string findQemu() {
  const std::string name = variable("PACSIM_QEMU", "qemu-x86_64");
  std::string qemu = name.find('/') != std::string::npos
                         ? name
                         : searchPath(name, variable("PATH", "") + ":/usr/bin");
  if (!isExecutable(qemu)) {
    fail("cannot find " + name + ": install qemu-user, or name a QEMU with PACSIM_QEMU");
  }
  const std::string start = readStart(qemu);
  if (start.rfind(ELFMAG, 0) == 0 && start.find("/ld-") == std::string::npos) {
    fail(qemu +
         " is linked statically and cannot load plugins: point PACSIM_QEMU at a dynamic "
         "qemu-x86_64 built with --enable-plugins, or set PIN_ROOT to use Intel Pin");
  }
  return qemu;
}

// A comma inside one of QEMU's option values is written twice.
std::string escaped(const std::string& text) {
  std::string result;
  for (const char letter : text) {
    result.append(letter == ',' ? 2 : 1, letter);
  }
  return result;
}

}  // namespace

int main(int argc, char** argv) {
  const Words words(argv + 1, argv + argc);
  const auto tool = std::find(words.begin(), words.end(), "-t");
  const auto dashes = std::find(tool, words.end(), "--");
  if (dashes - tool < 2 || words.end() - dashes < 2) {
    fail("usage: pacsim-host -t TOOL [KNOB VALUE]... -- PROGRAM [ARGUMENT]...");
  }
  Words arguments(dashes + 1, words.end());
  std::string program = words.front() == "-exec" ? words[1] : findProgram(arguments.front());
  resolveExecutable(program, arguments);

  std::error_code ignored;
  const fs::path self = fs::read_symlink("/proc/self/exe", ignored);
  std::string plugin = "file=" + escaped(self.parent_path() / "libpacsim-host.so");
  plugin += ",launcher=" + escaped(self);
  for (auto word = tool + 1; word != dashes; ++word) {
    plugin += ",word=" + escaped(*word);
  }
  Words command = {findQemu(), "-plugin", plugin, "-0", arguments.front(), "--", program};
  command.insert(command.end(), arguments.begin() + 1, arguments.end());
  std::vector<char*> pointers;
  for (std::string& word : command) {
    pointers.push_back(word.data());
  }
  pointers.push_back(nullptr);
  execv(pointers.front(), pointers.data());
  fail("cannot start " + command.front() + ": " + std::strerror(errno));
}
