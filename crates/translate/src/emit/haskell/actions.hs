-- Actions and files. The `IO` of base is not linear, so an action is data, which `perform` runs.

data $Action a where
  $Pure :: a %1 -> $Action a
  $Bind :: $Action b %1 -> (b %1 -> $Action a) %1 -> $Action a
  $Attempt :: $Action a %1 -> $Action (P.Either a ())
  $Perform :: P.IO a -> $Action a

$perform :: $Action a -> P.IO a
$perform ($Pure a) = P.return a
$perform ($Bind first rest) = $perform first P.>>= \b -> $perform (rest b)
$perform ($Attempt tried) = P.catchIOError (P.fmap P.Left ($perform tried)) (\_ -> P.return (P.Right ()))
$perform ($Perform io) = io

$pure :: a %1 -> $Action a
$pure a = $Pure a

$andThen :: $Action a %1 -> (a %1 -> $Action b) %1 -> $Action b
$andThen first rest = $Bind first rest

$attempt :: $Action a %1 -> $Action (P.Either a ())
$attempt tried = $Attempt tried

-- The source's types say that the action has no effect.
$fromPure :: $Action a %1 -> a
$fromPure = P.unsafeCoerce (\action -> P.unsafePerformIO ($perform action))

$once :: a %1 -> $Box 'P.One a
$once a = $Box a

$tick :: $Action ()
$tick = $Pure ()

$abort :: String %1 -> a
$abort ($String reason) = P.error reason

$throw :: $Action a
$throw = $Perform (P.ioError (P.userError "an exception was thrown, and not caught"))

$fromStdin :: $Action String
$fromStdin = $Perform (P.hFlush P.stdout P.>> P.hSetEncoding P.stdin P.utf8 P.>> P.fmap $String P.getLine)

$toStdout, $toStderr :: String %1 -> $Action ()
$toStdout ($String text) = $Perform (P.putStr text)
$toStderr ($String text) = $Perform (P.hSetEncoding P.stderr P.utf8 P.>> P.hPutStr P.stderr text)

$readInt :: String %1 -> Int
$readInt ($String text) = $fitting (if P.null text then 0 else P.read text)

data $Void

data $HandleType = $R | $W | $A | $RW

data $IOMode (m :: $HandleType) where
  $ReadMode :: $IOMode '$R
  $WriteMode :: $IOMode '$W
  $AppendMode :: $IOMode '$A
  $ReadWriteMode :: $IOMode '$RW

data $Handle (m :: $HandleType) where $Handle :: P.Handle -> $Handle m

$openHandle :: $IOMode m %1 -> String %1 -> $Action ($Handle m)
$openHandle $ReadMode path = $opened P.ReadMode path
$openHandle $WriteMode path = $opened P.WriteMode path
$openHandle $AppendMode path = $opened P.AppendMode path
$openHandle $ReadWriteMode path = $opened P.ReadWriteMode path

$opened :: P.IOMode -> String %1 -> $Action ($Handle m)
$opened mode ($String path) =
  $Perform (P.openFile path mode P.>>= \file -> P.hSetEncoding file P.utf8 P.>> P.return ($Handle file))

$readChar :: $Handle m %1 -> $Action ($Handle m, Char)
$readChar ($Handle file) = $Perform (P.fmap (\letter -> ($Handle file, $Char letter)) (P.hGetChar file))

$writeChar :: $Handle m %1 -> Char %1 -> $Action ($Handle m)
$writeChar ($Handle file) ($Char letter) = $Perform (P.hPutChar file letter P.>> P.return ($Handle file))

$isEOF :: $Handle m %1 -> $Action ($Handle m, Bool)
$isEOF ($Handle file) = $Perform (P.fmap (\isOver -> ($Handle file, isOver)) (P.hIsEOF file))

$closeHandle :: $Handle m %1 -> $Action ()
$closeHandle ($Handle file) = $Perform (P.hClose file)

instance $Shown ($Action a) where $shown _ _ = "<action>"
instance $Shown ($Handle m) where $shown _ _ = "<handle>"
instance $Shown ($IOMode m) where $shown _ _ = "<opaque>"
instance $Shown $Void where $shown _ _ = ""
