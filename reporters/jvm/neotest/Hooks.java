package neotest;

import static org.objectweb.asm.Opcodes.*;

import java.lang.instrument.ClassFileTransformer;
import java.net.URL;
import java.security.ProtectionDomain;
import java.util.Map;
import org.jacoco.core.internal.instr.InstrSupport;
import org.objectweb.asm.ClassReader;
import org.objectweb.asm.ClassVisitor;
import org.objectweb.asm.ClassWriter;
import org.objectweb.asm.MethodVisitor;

/**
 * Makes the frameworks' notifiers, and the project's static initialisers, call the agent's listener. Neither build
 * tool takes a listener for JUnit 4 or TestNG from its command line.
 */
final class Hooks implements ClassFileTransformer {
  private static final int API = InstrSupport.ASM_API_VERSION;
  private final Map<String, Integer> measured;

  Hooks(Map<String, Integer> measured) {
    this.measured = measured;
  }

  @Override
  public byte[] transform(ClassLoader loader, String name, Class<?> old, ProtectionDomain domain, byte[] bytes) {
    if (loader == null || name == null || loader == Hooks.class.getClassLoader()) return null;
    boolean own = measured.containsKey(name) || isInFolder(domain);
    if (!own && !Frameworks.hasHooks(name)) return null;
    ClassReader reader = InstrSupport.classReaderFor(bytes);
    ClassWriter writer = new ClassWriter(reader, 0);
    // Only this class loader is sure to see the agent.
    Integer number = loader == ClassLoader.getSystemClassLoader() ? measured.get(name) : null;
    boolean[] changed = {number != null};
    reader.accept(new ClassVisitor(API, writer) {
      @Override
      public MethodVisitor visitMethod(int access, String method, String type, String generic, String[] thrown) {
        MethodVisitor next = super.visitMethod(access, method, type, generic, thrown);
        if (number != null) next = new MarksEntry(next, number);
        Frameworks.Hook hook =
            own && method.equals("<clinit>") ? Frameworks.INITIALISER : Frameworks.hookOf(name, method + type);
        changed[0] |= hook != null;
        return hook == null ? next : new Calls(next, hook, name);
      }
    }, 0);
    return changed[0] ? writer.toByteArray() : null;
  }

  /** Whether a class was loaded from a folder, as test classes are. Their shared fixtures may run measured code. */
  private static boolean isInFolder(ProtectionDomain domain) {
    URL place = domain == null || domain.getCodeSource() == null ? null : domain.getCodeSource().getLocation();
    return place != null && place.getProtocol().equals("file") && place.getPath().endsWith("/");
  }

  private static final class MarksEntry extends MethodVisitor {
    private final int number;

    MarksEntry(MethodVisitor next, int number) {
      super(API, next);
      this.number = number;
    }

    @Override
    public void visitCode() {
      super.visitCode();
      mv.visitFieldInsn(GETSTATIC, "neotest/Agent", "entered", "[Z");
      mv.visitLdcInsn(number);
      mv.visitInsn(ICONST_1);
      mv.visitInsn(BASTORE);
    }

    @Override
    public void visitMaxs(int stack, int locals) {
      super.visitMaxs(Math.max(stack, 3), locals);
    }
  }

  private static final class Calls extends MethodVisitor {
    private final Frameworks.Hook hook;
    private final String className;

    Calls(MethodVisitor next, Frameworks.Hook hook, String className) {
      super(API, next);
      this.hook = hook;
      this.className = className;
    }

    @Override
    public void visitCode() {
      super.visitCode();
      tell(hook.event);
    }

    @Override
    public void visitInsn(int opcode) {
      if (opcode == RETURN && hook.endsOnReturn) tell(Frameworks.END);
      super.visitInsn(opcode);
    }

    @Override
    public void visitMaxs(int stack, int locals) {
      super.visitMaxs(stack + 3, locals);
    }

    /** The call uses reflection, since the class's own loader may not see the agent. */
    private void tell(String event) {
      String loader = "java/lang/ClassLoader";
      mv.visitMethodInsn(INVOKESTATIC, loader, "getSystemClassLoader", "()L" + loader + ";", false);
      mv.visitLdcInsn("neotest.Agent");
      mv.visitMethodInsn(INVOKEVIRTUAL, loader, "loadClass", "(Ljava/lang/String;)Ljava/lang/Class;", false);
      mv.visitLdcInsn("listener");
      String field = "java/lang/reflect/Field";
      mv.visitMethodInsn(INVOKEVIRTUAL, "java/lang/Class", "getField", "(Ljava/lang/String;)L" + field + ";", false);
      mv.visitInsn(ACONST_NULL);
      mv.visitMethodInsn(INVOKEVIRTUAL, field, "get", "(Ljava/lang/Object;)Ljava/lang/Object;", false);
      String consumer = "java/util/function/BiConsumer";
      mv.visitTypeInsn(CHECKCAST, consumer);
      mv.visitLdcInsn(event);
      if (hook.subject < 0) mv.visitLdcInsn(className);
      else mv.visitVarInsn(ALOAD, hook.subject);
      mv.visitMethodInsn(INVOKEINTERFACE, consumer, "accept", "(Ljava/lang/Object;Ljava/lang/Object;)V", true);
    }
  }
}
