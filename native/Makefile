# Builds the built-in host, the tool for that host, and the engine's library. Run it from the root:
#   make -f native/Makefile
OUT := build/lib
OBJ := build/obj
CXXFLAGS ?= -O2 -g
FLAGS := -std=c++17 -Wall -Wextra -Werror -fPIC -fno-plt -fno-semantic-interposition \
	-fvisibility=hidden -Inative/include -MMD
objects = $(patsubst %.cpp,$(OBJ)/%.o,$(wildcard $(1)/*.cpp))

all: $(OUT)/pacsim-host $(OUT)/libpacsim-host.so $(OUT)/pacsim.so $(OUT)/libpacsim-engine.so

$(OUT)/pacsim-host: $(call objects,native/launcher) | $(OUT)
	$(CXX) -o $@ $^

$(OUT)/libpacsim-host.so: $(call objects,native/host) | $(OUT)
	$(CXX) -shared -Wl,-soname,$(@F) -o $@ $^ -lZydis -lelf -ldl

$(OUT)/pacsim.so: $(call objects,pintool) $(OUT)/libpacsim-host.so
	$(CXX) -shared -o $@ $^

$(OUT)/libpacsim-engine.so: $(call objects,native/engine) | $(OUT)
	$(CXX) -shared -o $@ $^ -lZydis

# Pin's C runtime has neither exceptions nor RTTI.
$(OBJ)/pintool/%.o: FLAGS += -fno-exceptions -fno-rtti

$(OBJ)/%.o: %.cpp native/Makefile
	@mkdir -p $(@D)
	$(CXX) $(CXXFLAGS) $(FLAGS) -c -o $@ $<

$(OUT):
	mkdir -p $@

-include $(wildcard $(OBJ)/*/*.d $(OBJ)/*/*/*.d)
.PHONY: all
