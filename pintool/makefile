# Builds the tool for Intel Pin, with the kit's makefiles:
#   make -C pintool PIN_ROOT=/path/to/kit OBJDIR=/output/directory/
CONFIG_ROOT := $(PIN_ROOT)/source/tools/Config
include $(CONFIG_ROOT)/makefile.config

TEST_TOOL_ROOTS := pacsim
TOOL_CXXFLAGS += -std=c++17 -faligned-new -Wno-dangling-pointer
PARTS := $(patsubst %.cpp,$(OBJDIR)%$(OBJ_SUFFIX),$(wildcard *.cpp))

$(PARTS): $(wildcard *.h)

$(OBJDIR)pacsim$(PINTOOL_SUFFIX): $(PARTS)
	$(LINKER) $(TOOL_LDFLAGS) $(LINK_EXE)$@ $^ $(TOOL_LPATHS) $(TOOL_LIBS)

include $(TOOLS_ROOT)/Config/makefile.default.rules
