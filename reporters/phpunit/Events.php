<?php

declare(strict_types=1);

namespace Neotest\PHPUnit;

/** Appends events to the editor's file, a JSON object a line, and knows which test is running. */
final class Events
{
    private const FATAL = E_ERROR | E_PARSE | E_CORE_ERROR | E_COMPILE_ERROR | E_USER_ERROR;

    /** @var ?Record */
    public $current;
    /** @var ?Attribution */
    public $coverage;
    /** @var ?int How many tests PHPUnit planned to run. */
    public $planned;
    /** @var resource */
    private $file;
    /** @var int|false */
    private $pid;
    /** @var bool */
    private $anyFailed = false;
    /** @var array<string, true> The tests that have a result, by their addresses. */
    private $reported = [];

    public function __construct()
    {
        $this->file = fopen(getenv('NEOTEST_EVENTS') ?: 'php://temp', 'ab');
        $this->pid = getmypid();
    }

    public function start(Record $test): void
    {
        $this->finish();
        $this->measure('creditScope');
        $this->current = $test;
        $this->emit(['event' => 'start'] + $test->address);
    }

    /** Reports the current test, if PHPUnit has given its outcome. */
    public function finish(): void
    {
        if ($this->current !== null && $this->current->status !== null) {
            $this->anyFailed = $this->anyFailed || $this->current->status === 'failed';
            // A class's own failure does not count as a test.
            if (isset($this->current->address['names'][1]) || !isset($this->current->address['detail'])) {
                $this->reported[serialize($this->current->address)] = true;
            }
            $this->emit($this->current->result() + ['blocked' => $this->anyFailed && $this->current->unmet]);
        }
        if ($this->current !== null) {
            $this->measure('creditTest', $this->current);
        }
        $this->current = null;
    }

    /**
     * Calls the named method of the `Attribution`, if coverage is being measured.
     *
     * @param mixed ...$arguments
     */
    public function measure(string $method, ...$arguments): void
    {
        if ($this->coverage !== null && getmypid() === $this->pid) {
            $this->coverage->$method(...$arguments);
        }
    }

    /** PHPUnit has run its last test. */
    public function end(): void
    {
        $this->finish();
        $this->measure('end');
        $exhaustive = count($this->reported) === $this->planned;
        $this->emit(['event' => 'finished'] + ($exhaustive ? ['exhaustive' => true] : []));
    }

    /** Reports a fault that happened outside any test. */
    public function fault(string $message, string $file, int $line): void
    {
        $this->emit(['event' => 'error', 'message' => $message, 'detail' => ['path' => $file, 'line' => $line - 1]]);
    }

    public function refuse(string $message): void
    {
        $this->emit(['event' => 'error', 'message' => $message]);
        echo $message, PHP_EOL;
        exit(2);
    }

    /** A fatal error reaches no listener, and it reaches the terminal only if php.ini says so. */
    public function shutDown(): void
    {
        $error = error_get_last();
        if ($error !== null && $error['type'] & self::FATAL) {
            ['message' => $message, 'file' => $file, 'line' => $line] = $error;
            // PHPUnit 9 wraps the exception that a file throws, and PHP's message starts with the original exception.
            if (preg_match('/^Uncaught (.*?) in ([^\n]+):(\d+)\nStack trace:/s', $message, $cause)) {
                [, $message, $file, $line] = $cause;
            }
            if ($this->current === null) {
                $this->fault($message, $file, (int) $line);
            } else {
                $this->current->fail($message, "$file:$line", true);
            }
        }
        $this->finish();
        $this->measure('end');
    }

    /** @param array<string, mixed> $event */
    public function emit(array $event): void
    {
        if (getmypid() !== $this->pid) {
            return;
        }
        $flags = JSON_UNESCAPED_SLASHES | JSON_UNESCAPED_UNICODE;
        $json = json_encode($event, $flags) ?: json_encode(self::inUtf8($event), $flags | JSON_PARTIAL_OUTPUT_ON_ERROR);
        fwrite($this->file, "$json\n");
    }

    /**
     * @param array<string, mixed> $event
     * @return array<string, mixed>
     */
    private static function inUtf8(array $event): array
    {
        array_walk_recursive($event, static function (&$value): void {
            // The host reads a source file that is not UTF-8 in the same way.
            if (is_string($value) && !mb_check_encoding($value, 'UTF-8')) {
                $value = mb_convert_encoding($value, 'UTF-8', 'ISO-8859-1');
            }
        });
        return $event;
    }
}
