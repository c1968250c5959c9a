package org.pacsim.internal.support;

import com.sun.jna.Native;
import com.sun.jna.Pointer;

/** The functions of {@code native/engine}, bound through JNA. */
public final class NativeLibrary {
  static {
    Native.register(NativeLibrary.class, Installation.library("libpacsim-engine.so").toString());
  }

  private NativeLibrary() {}

  /** Flattens the instruction at an offset into {@code out}; returns 0 if there is none. */
  public static native int pacsimDecode(byte[] code, int offset, int size, int[] out);

  public static native String pacsimMnemonic(int number);

  public static native String pacsimCategory(int number);

  public static native void pacsimFutexWake(Pointer word);
}
