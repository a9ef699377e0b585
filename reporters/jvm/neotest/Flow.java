package neotest;

import java.util.Arrays;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.Map;
import java.util.Set;
import org.jacoco.core.internal.flow.ClassProbesAdapter;
import org.jacoco.core.internal.flow.ClassProbesVisitor;
import org.jacoco.core.internal.flow.IFrame;
import org.jacoco.core.internal.flow.LabelInfo;
import org.jacoco.core.internal.flow.MethodProbesVisitor;
import org.jacoco.core.internal.instr.InstrSupport;
import org.objectweb.asm.Label;
import org.objectweb.asm.Opcodes;

/**
 * The lines and branches that lead up to each probe of a class. JaCoCo's public analyser would have to read the class
 * again for each test, and only counts a line's branches. So this class uses JaCoCo's private placement of probes.
 */
final class Flow extends ClassProbesVisitor {
  /** A part of a line, or one of its branches, linked to the only preceding step that has no probe in between. */
  static final class Step {
    int line;
    int branch = -1;
    Step before;
  }

  final Map<Integer, Step> probes = new HashMap<>();
  int probeCount;
  private final Map<Integer, Integer> branchCounts;

  /** Branch numbers continue from `branchCounts`, since classes may share a line. */
  Flow(byte[] bytes, Map<Integer, Integer> branchCounts) {
    this.branchCounts = branchCounts;
    InstrSupport.classReaderFor(bytes).accept(new ClassProbesAdapter(this, false), 0);
  }

  @Override
  public void visitTotalProbeCount(int count) {
    probeCount = count;
  }

  @Override
  public MethodProbesVisitor visitMethod(int access, String name, String type, String generic, String[] thrown) {
    return new MethodFlow();
  }

  private final class MethodFlow extends MethodProbesVisitor {
    private final Map<Label, Step> labels = new HashMap<>();
    private Step current = new Step();
    private int line;

    @Override
    public void visitLabel(Label label) {
      Step step = stepAt(label);
      if (current != null && LabelInfo.isSuccessor(label)) step.before = current;
      step.line = line;
      current = step;
    }

    @Override
    public void visitLineNumber(int number, Label start) {
      current.line = line = number;
    }

    @Override
    public void visitProbe(int probe) {
      probes.put(probe, current);
      current = null;
    }

    @Override
    public void visitInsnWithProbe(int opcode, int probe) {
      probes.put(probe, current);
    }

    @Override
    public void visitJumpInsn(int opcode, Label label) {
      stepAt(label).before = jump(opcode);
    }

    @Override
    public void visitJumpInsnWithProbe(int opcode, Label label, int probe, IFrame frame) {
      probes.put(probe, jump(opcode));
    }

    @Override
    public void visitTableSwitchInsn(int min, int max, Label otherwise, Label... cases) {
      fork(otherwise, cases, false);
    }

    @Override
    public void visitLookupSwitchInsn(Label otherwise, int[] keys, Label[] cases) {
      fork(otherwise, cases, false);
    }

    @Override
    public void visitTableSwitchInsnWithProbes(int min, int max, Label otherwise, Label[] cases, IFrame frame) {
      fork(otherwise, cases, true);
    }

    @Override
    public void visitLookupSwitchInsnWithProbes(Label otherwise, int[] keys, Label[] cases, IFrame frame) {
      fork(otherwise, cases, true);
    }

    /** Returns the step for taking the jump, and continues with the step for not taking it. */
    private Step jump(int opcode) {
      if (opcode == Opcodes.GOTO) return current;
      Step taken = branch();
      current = branch();
      return taken;
    }

    private void fork(Label otherwise, Label[] cases, boolean probed) {
      Set<Label> targets = new LinkedHashSet<>(Arrays.asList(cases));
      targets.add(otherwise);
      for (Label target : targets) {
        Step taken = targets.size() > 1 ? branch() : current;
        int probe = probed ? LabelInfo.getProbeId(target) : LabelInfo.NO_PROBE;
        if (probe == LabelInfo.NO_PROBE) stepAt(target).before = taken;
        else probes.put(probe, taken);
      }
    }

    private Step branch() {
      Step step = new Step();
      step.line = line;
      step.branch = branchCounts.merge(line, 1, Integer::sum) - 1;
      step.before = current;
      return step;
    }

    private Step stepAt(Label label) {
      return labels.computeIfAbsent(label, key -> new Step());
    }
  }
}
