package org.pacsim.internal.machine.core;

import java.util.Arrays;
import org.jspecify.annotations.Nullable;
import org.pacsim.internal.config.Configuration;
import org.pacsim.internal.isa.BlockDecoder;
import org.pacsim.internal.isa.DecodedBlock;
import org.pacsim.internal.isa.Registers;
import org.pacsim.internal.isa.Uop;
import org.pacsim.internal.machine.branch.BranchUnit;
import org.pacsim.internal.machine.memory.PrivateCaches;
import org.pacsim.internal.machine.memory.SharedCache;
import org.pacsim.internal.machine.stats.Cause;
import org.pacsim.internal.machine.stats.Clock;
import org.pacsim.internal.machine.stats.Counter;
import org.pacsim.internal.support.Branchless;
import org.pacsim.internal.trace.DetailCursor;

/**
 * A superscalar core. It does not tick: each micro-op's dispatch, issue, finish and commit times
 * follow from those before it. Dispatch and commit are kept in fractions of a cycle, so that the
 * width is just the step between them.
 */
public final class Core {
  private static final int FRACTION = 12;
  private static final int STORE_TABLE = 1024;
  private static final int DECODER_REDIRECT = 6;
  private static final int BASE = Cause.BASE.index();
  private static final int DEPENDENCES = Cause.DEPENDENCES.index();
  private static final int PORTS = Cause.PORTS.index();
  private static final int L1 = Cause.L1.index();
  private static final int TLB = Cause.TLB.index();

  private final Clock clock;
  private final BlockDecoder decoder;
  private final BranchUnit branches;
  private final PrivateCaches caches;
  private final Ports ports = new Ports();
  private final long step;
  private final boolean inOrder;
  private final int storeAddressPorts;
  private final int forwarding;
  private final int branchPenalty;
  private final long syscallTime;

  /** The cycle at which each register's value is ready. */
  private final long[] registers = new long[Registers.COUNT];

  // Rings of the times at which entries are freed.
  private final long[] rob;
  private final long[] loadQueue;
  private final long[] storeQueue;
  private int robIndex;
  private int loadIndex;
  private int storeIndex;

  /** The newest stores by address: each address, then the cycle at which its data is ready. */
  private final long[] stores = new long[2 * STORE_TABLE];

  private long dispatch;
  private long commit;

  /** The cycle at which the newest store reaches the cache, and what held up the slowest. */
  private long drained;

  private int drainCause = L1;
  private long lastFinish;
  private long fetchLine = -1;
  private @Nullable DecodedBlock previous;
  private long fallbacks;

  /** What held up commit, by cause, since {@link #accounted}. */
  private final long[] stalls = new long[Cause.COUNT];

  private long accounted;

  public Core(Configuration config, int number, BlockDecoder decoder, SharedCache shared) {
    this.decoder = decoder;
    clock = new Clock(config.ofCore(number, "core.frequency").number());
    branches = new BranchUnit(config);
    caches = new PrivateCaches(config, number, clock, shared);
    step = (long) Math.ceil((1 << FRACTION) / config.ofCore(number, "core.width").number());
    inOrder = config.ofCore(number, "core.kind").value().equals("in-order");
    rob = new long[(int) config.ofCore(number, "core.rob").number()];
    loadQueue = new long[(int) config.ofCore(number, "core.load-queue").number()];
    storeQueue = new long[(int) config.ofCore(number, "core.store-queue").number()];
    forwarding = (int) config.ofCore(number, "core.store-forwarding").number();
    storeAddressPorts = decoder.timings().storeAddressPorts();
    branchPenalty = config.integer("branch.penalty");
    syscallTime = config.picoseconds("os.syscall-latency");
  }

  public Clock clock() {
    return clock;
  }

  public BlockDecoder decoder() {
    return decoder;
  }

  public BranchUnit branches() {
    return branches;
  }

  public PrivateCaches caches() {
    return caches;
  }

  /** Returns the time that dispatch has reached. */
  public long time() {
    return clock.timeOf(dispatch >> FRACTION);
  }

  /** Returns the time by which everything so far has committed. */
  public long commitTime() {
    return clock.timeOf(commit >> FRACTION);
  }

  /** Runs at least one block, and more until an offset in the slice or a time is reached. */
  public void run(DetailCursor cursor, int untilOffset, long untilTime) {
    long limit = clock.cycleAt(untilTime) << FRACTION;
    do {
      DecodedBlock block = decoder.of(cursor.next());
      if (block.repeat == null || startsAccess(block, block.repeat, cursor.addresses()[cursor.slot()])) {
        fetch(block);
        execute(block, cursor.addresses(), cursor.slot());
      }
    } while (cursor.offset() < untilOffset && dispatch < limit);
  }

  /** Returns whether an iteration of a rep instruction does more than the one before it did. */
  private boolean startsAccess(DecodedBlock block, DecodedBlock.Repeat repeat, long address) {
    if (block != previous) {
      holdDispatch(dispatch + ((long) repeat.startCycles() << FRACTION), Cause.SERIALIZATION.index());
      return true;
    }
    return address != 0 && (address & (repeat.granule() - 1)) < repeat.elementBytes();
  }

  /** Where a branch went shows only now, in the address of the block after it. */
  private void fetch(DecodedBlock block) {
    DecodedBlock before = previous;
    previous = block;
    fallbacks += block.fallbacks;
    if (before != null && before.exit != DecodedBlock.Exit.FALLS_THROUGH) {
      BranchUnit.Outcome outcome = branches.resolve(before, block.address);
      if (outcome == BranchUnit.Outcome.MISPREDICTED) {
        // A branch that waits for nothing finishes two cycles after its dispatch.
        holdDispatch((lastFinish - 2 + branchPenalty) << FRACTION | (dispatch & ((1 << FRACTION) - 1)), Cause.BRANCH.index());
      } else if (outcome == BranchUnit.Outcome.DECODED_LATE) {
        holdDispatch(dispatch + ((long) Math.min(DECODER_REDIRECT, branchPenalty) << FRACTION), Cause.BRANCH.index());
      }
    }
    long last = (block.end - 1) >>> PrivateCaches.LINE_BITS;
    for (long line = block.address >>> PrivateCaches.LINE_BITS; line <= last; line++) {
      if (line != fetchLine) {
        fetchLine = line;
        long delay = caches.fetch(line, dispatch >> FRACTION);
        if (delay > 0) {
          holdDispatch(dispatch + (delay << FRACTION), Cause.FETCH.index());
        }
      }
    }
  }

  /** Stops dispatch until a time, and blames a cause for as long as that leaves commit idle. */
  private void holdDispatch(long until, int cause) {
    dispatch = Math.max(dispatch, until);
    long firstCommit = dispatch + (1 << FRACTION);
    if (firstCommit > commit) {
      stalls[cause] += firstCommit - commit;
      commit = firstCommit;
    }
  }

  private void execute(DecodedBlock block, long[] addresses, int firstSlot) {
    long[] uops = block.uops;
    for (int i = 0; i < uops.length; i++) {
      long uop = uops[i];
      int slots = Uop.slots(uop);
      int entry = robIndex + slots;
      entry = entry == rob.length ? 0 : entry;
      robIndex = entry;
      dispatch = Branchless.max(dispatch + (step & -slots), rob[entry] & -slots);
      commit += step & -slots;
      int kind = Uop.kind(uop);
      if (kind == Uop.COMPUTE) {
        compute(uop);
      } else if (kind == Uop.LOAD) {
        load(uop, block.address + block.offsets[i], addresses[firstSlot + Uop.addressSlot(uop)], false);
      } else if (kind == Uop.STORE) {
        store(uop, block.address + block.offsets[i], addresses[firstSlot + Uop.addressSlot(uop)]);
      } else {
        executeRare(uop, block.address + block.offsets[i], addresses, firstSlot);
      }
      rob[entry] = commit;
    }
  }

  private long operand(long uop, int index) {
    return registers[Uop.source(uop, index) & (registers.length - 1)];
  }

  private long issue(long ready, int portMask) {
    long issue = ports.claim(ready, portMask);
    if (inOrder) {
      dispatch = Math.max(dispatch, (issue - 1) << FRACTION);
    }
    return issue;
  }

  /** Commits a micro-op that finishes in a cycle, and returns for how long it held commit up. */
  private long retire(long finish) {
    lastFinish = finish;
    long stall = Branchless.max(0, (finish << FRACTION) - commit);
    commit += stall;
    return stall;
  }

  private void compute(long uop) {
    long dispatched = (dispatch >> FRACTION) + 1;
    long ready = Branchless.max(Branchless.max(operand(uop, 0), operand(uop, 1)), Branchless.max(operand(uop, 2), dispatched));
    long issue = issue(ready, Uop.ports(uop));
    long finish = issue + Uop.latency(uop);
    int mask = registers.length - 1;
    registers[Uop.destination(uop, 0) & mask] = finish;
    registers[Uop.destination(uop, 1) & mask] = finish;
    registers[Uop.destination(uop, 2) & mask] = finish;
    stalls[issue > ready ? PORTS : ready > dispatched ? DEPENDENCES : BASE] += retire(finish);
  }

  private static int storeEntry(long address) {
    return 2 * ((int) (address ^ address >>> 3 ^ address >>> 13) & (STORE_TABLE - 1));
  }

  private void load(long uop, long pc, long address, boolean forOwnership) {
    int entry = loadIndex + 1 == loadQueue.length ? 0 : loadIndex + 1;
    loadIndex = entry;
    dispatch = Branchless.max(dispatch, loadQueue[entry]);
    long ready = Branchless.max(Branchless.max(operand(uop, 0), operand(uop, 1)), (dispatch >> FRACTION) + 1);
    long issue = issue(ready, Uop.ports(uop));
    long finish = address == 0 ? issue + caches.hitLatency() : caches.access(pc, address, Uop.lastByte(uop), forOwnership, issue);
    int store = storeEntry(address);
    if (stores[store] == address) {
      finish = Branchless.max(finish, stores[store + 1] + forwarding);
    }
    registers[Uop.destination(uop, 0) & (registers.length - 1)] = finish;
    long stall = retire(finish);
    if (stall > 0) {
      blameLoad(stall, issue - ready);
    }
    loadQueue[entry] = commit;
  }

  private void blameLoad(long stall, long portWait) {
    long translation = Math.min(stall, (long) caches.translation() << FRACTION);
    stalls[TLB] += translation;
    stalls[caches.source() != BASE ? caches.source() : portWait > 0 ? PORTS : L1] += stall - translation;
  }

  /** A store asks for its line when it commits, and stores reach the cache in order. */
  private void store(long uop, long pc, long address) {
    int entry = storeIndex + 1 == storeQueue.length ? 0 : storeIndex + 1;
    storeIndex = entry;
    if (storeQueue[entry] > dispatch) {
      holdDispatch(storeQueue[entry], drainCause);
    }
    long dispatched = (dispatch >> FRACTION) + 1;
    long addressIssue = ports.claim(Branchless.max(Branchless.max(operand(uop, 0), operand(uop, 1)), dispatched), storeAddressPorts);
    long dataReady = Branchless.max(operand(uop, 2), dispatched);
    long dataIssue = issue(dataReady, Uop.ports(uop));
    long complete = Branchless.max(addressIssue, dataIssue);
    stalls[dataIssue > dataReady ? PORTS : DEPENDENCES] += retire(complete + 1);
    if (address != 0) {
      int store = storeEntry(address);
      stores[store] = address;
      stores[store + 1] = complete;
      long written = caches.access(pc, address, Uop.lastByte(uop), true, commit >> FRACTION);
      if (written > drained + 1 && caches.source() != BASE) {
        drainCause = caches.source();
      }
      drained = Branchless.max(drained + 1, written);
    }
    storeQueue[entry] = drained << FRACTION;
  }

  private void executeRare(long uop, long pc, long[] addresses, int firstSlot) {
    int serialization = Cause.SERIALIZATION.index();
    switch (Uop.kind(uop)) {
      case Uop.DIVIDE -> divide(uop);
      case Uop.ATOMIC -> {
        fence(0);
        load(uop, pc, addresses[firstSlot + Uop.addressSlot(uop)], true);
        dispatch = Math.max(dispatch, commit - (1 << FRACTION));
      }
      case Uop.FENCE -> fence(Uop.latency(uop));
      case Uop.SYSCALL -> fence(clock.cyclesIn(syscallTime));
      case Uop.STALL -> holdDispatch(dispatch + ((long) Uop.latency(uop) << FRACTION), serialization);
      case Uop.ELEMENT -> loadElement(uop, pc, addresses[firstSlot + Uop.addressSlot(uop)]);
      default -> renameX87(uop);
    }
  }

  private void divide(long uop) {
    long ready = Math.max(Math.max(operand(uop, 0), operand(uop, 1)), Math.max(operand(uop, 2), (dispatch >> FRACTION) + 1));
    long start = issue(issue(ready, Uop.ports(uop)), Uop.DIVIDER);
    long last = start;
    for (int cycle = 1; cycle < Uop.dividerCycles(uop); cycle++) {
      last = ports.claim(last + 1, Uop.DIVIDER);
    }
    long finish = Math.max(start + Uop.latency(uop), last + 1);
    registers[Uop.destination(uop, 0)] = finish;
    registers[Uop.destination(uop, 1)] = finish;
    stalls[start > ready ? PORTS : DEPENDENCES] += retire(finish);
  }

  private void fence(long cycles) {
    holdDispatch(Math.max(commit - (1 << FRACTION), (drained - caches.hitLatency()) << FRACTION) + (cycles << FRACTION), Cause.SERIALIZATION.index());
  }

  private void loadElement(long uop, long pc, long address) {
    if (address != 0) {
      long others = registers[Registers.LOADED];
      load(uop, pc, address, false);
      registers[Registers.LOADED] = Math.max(others, lastFinish);
    }
  }

  private void renameX87(long uop) {
    int top = Registers.FIRST_X87;
    if (Uop.kind(uop) == Uop.X87_SWAP) {
      int other = Math.max(top, Math.max(Uop.source(uop, 0), Uop.source(uop, 1)));
      long ready = registers[top];
      registers[top] = registers[other];
      registers[other] = ready;
    } else {
      int deeper = Uop.kind(uop) == Uop.X87_PUSH ? 1 : 0;
      System.arraycopy(registers, top + 1 - deeper, registers, top + deeper, Registers.X87_COUNT - 1);
    }
  }

  /** Empties the pipeline and does nothing until a time. The stack must have been taken. */
  public void idleUntil(long time) {
    if (time > commitTime()) {
      // Whatever was under way is over by then, unless the gap is short.
      long gap = Math.min(clock.cycleAt(time) - (commit >> FRACTION), 1 << 16);
      commit = ((commit >> FRACTION) + gap) << FRACTION;
      clock.skipTo(time, commit >> FRACTION);
      accounted = commit;
    }
    dispatch = commit;
  }

  /** Forgets the last branch, whose outcome belongs to another thread or an earlier sample. */
  public void forgetPath() {
    previous = null;
  }

  /** Adds the picoseconds since the last call to a CPI stack. */
  public void takeStack(double[] stack) {
    double scale = clock.period() / (1 << FRACTION);
    long rest = commit - accounted;
    for (int cause = BASE + 1; cause < stalls.length; cause++) {
      stack[cause] += stalls[cause] * scale;
      rest -= stalls[cause];
    }
    stack[BASE] += rest * scale;
    Arrays.fill(stalls, 0);
    accounted = commit;
  }

  public void setFrequency(double hertz) {
    clock.setFrequency(hertz, commit >> FRACTION);
  }

  public void addCountsTo(long[] counts) {
    branches.addCountsTo(counts);
    counts[Counter.FALLBACK_INSTRUCTIONS.index()] += fallbacks;
    Arrays.setAll(counts, i -> counts[i] + caches.counts()[i]);
  }
}
