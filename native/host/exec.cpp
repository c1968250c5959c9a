#include "exec.h"

#include <sys/stat.h>
#include <unistd.h>

#include <vector>

#include "failure.h"
#include "guest_memory.h"
#include "tool.h"

namespace host {
namespace {

std::vector<std::string> readGuestStrings(ADDRINT list) {
  std::vector<std::string> strings;
  ADDRINT next = 0;
  while (PIN_SafeCopy(&next, reinterpret_cast<void*>(list), sizeof next) == sizeof next &&
         next != 0) {
    strings.push_back(readGuestString(next).value_or(""));
    list += sizeof next;
  }
  return strings;
}

std::vector<char*> pointersTo(std::vector<std::string>& strings) {
  std::vector<char*> pointers;
  pointers.reserve(strings.size() + 1);
  for (std::string& text : strings) {
    pointers.push_back(text.data());
  }
  pointers.push_back(nullptr);
  return pointers;
}

bool isExecutable(const std::string& path) {
  struct stat status {};
  return stat(path.c_str(), &status) == 0 && S_ISREG(status.st_mode) &&
         access(path.c_str(), X_OK) == 0;
}

}  // namespace

void followExec(ADDRINT path, ADDRINT argv, ADDRINT envp) {
  const std::string program = readGuestString(path).value_or("");
  const auto& follow = tool().followExec;
  if (!isExecutable(program) || follow.function == nullptr ||
      !follow.function(nullptr, follow.value)) {
    return;
  }
  const std::vector<std::string> arguments = readGuestStrings(argv);
  std::vector<std::string> command = {tool().launcher, "-exec", program, "-t"};
  command.insert(command.end(), tool().command.begin(), tool().command.end());
  command.emplace_back("--");
  command.insert(command.end(), arguments.begin(), arguments.end());
  std::vector<std::string> environment = readGuestStrings(envp);
  execve(tool().launcher.c_str(), pointersTo(command).data(), pointersTo(environment).data());
  fail("cannot follow the program into " + program);
}

}  // namespace host
